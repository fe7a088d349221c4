"""Released names of `report`, `cli` and `plugin`."""

HOMES: dict[str, list[str]] = {
    "plugin.collector": ["plugin.assembly"],
    "plugin.execution": ["report.evidence"],
}

NAMES: dict[str, dict[str, str]] = {
    "report.summary": {"Unlock": "UntestedGroup", "unlocks": "untested_groups"},
}

MEMBERS: dict[str, dict[str, str]] = {
    "plugin.execution:Execution": {"meet": "connect"},
    "report.mending:Mend": {"found": "failures", "is_blemish": "is_flaw_in_error"},
}

PARAMETERS: dict[str, dict[str, str]] = {
    "cli.diff_output:exit_code": {"found": "differences"},
    "cli.running:options_for": {"given": "arguments"},
    "report.mending:Mend.__init__": {"found": "failures"},
    "report.mending:differences_in": {"found": "evidence"},
}
