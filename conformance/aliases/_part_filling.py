"""Old spellings in the probes, the generators and the clients."""

HOMES: dict[str, list[str]] = {
    "clients.session": ["clients.building"],
    "fuzz.slots": ["fuzz.filling"],
}

MEMBERS: dict[str, dict[str, str]] = {
    "probing.form:Form": {"at_rest": "seed_choices"},
}

PARAMETERS: dict[str, dict[str, str]] = {
    "apis.products.packing:Packer.ask": {"turn": "sequence_number"},
    "probing.pairs:covering": {"turn": "seed"},
}
