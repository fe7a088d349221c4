"""Old spellings in `traffic`, `target` and `onboarding`."""

HOMES: dict[str, list[str]] = {
    "onboarding.scout": ["onboarding.prober"],
}

NAMES: dict[str, dict[str, str]] = {
    "onboarding.places": {"is_at_home": "is_at_standard_path", "readings": "folders_meant_by"},
    "onboarding.scout": {"Scout": "onboarding.prober:Prober"},
    "target.access": {"settle_files": "resolve_files"},
}

MEMBERS: dict[str, dict[str, str]] = {
    "traffic.access:Access": {"wait_for_inquiry": "wait_until_checked"},
    "traffic.pacing:Pacer": {"turn": "slot"},
}

PARAMETERS: dict[str, dict[str, str]] = {
    "onboarding.presence:Place.__init__": {"scout": "prober"},
}
