"""The commands that print what the tool knows: `requirements`, `faults` and `schema`."""

import json

import click


@click.command()
@click.argument("standard_id", required=False, metavar="[ID]")
@click.option("--markdown", is_flag=True, help="Print the page docs/coverage.md.")
def requirements(standard_id: str | None, markdown: bool) -> None:
    """List the catalogue, and what checks each row."""
    from conformance.catalogue import standard, standards
    from conformance.cli.coverage import coverage_of, coverage_page
    from conformance.report import terminal

    chosen = [standard(standard_id)] if standard_id else standards()
    if markdown:
        click.echo(coverage_page(chosen), nl=False)
        return
    console = terminal.console()
    for listed in chosen:
        title = f"{listed.title} ({listed.id})"
        grid = terminal.table("Row", "Level", "Binds", "Section", "Requirement", "Checked by", title=title)
        for covered in coverage_of(listed):
            row = covered.row
            name = f"{row.id} (ours)" if row.ours else row.id
            cells = (name, row.level, row.party, row.section, row.summary, covered.checks)
            grid.add_row(*map(terminal.plain, cells))
        console.print(grid)


@click.command()
@click.argument("standard_id", required=False, metavar="[ID]")
def faults(standard_id: str | None) -> None:
    """List the built-in Seller's planted faults and legal variations."""
    from conformance.catalogue import standard
    from conformance.report import terminal
    from conformance.seller.quirks import all_quirks

    grid = terminal.table("Name", "Fails", "What the Seller does")
    chosen = standard(standard_id) if standard_id else None
    for quirk in all_quirks():
        if chosen and quirk.standard not in (chosen.id, chosen.follows):
            continue
        fails = ", ".join(quirk.rows) or "(legal)"
        grid.add_row(terminal.plain(quirk.full_name), terminal.plain(fails), terminal.plain(quirk.summary))
    terminal.console().print(grid)


@click.command()
@click.argument("name", type=click.Choice(["target", "report"]))
def schema(name: str) -> None:
    """Print the JSON Schema of the target file or of report.json."""
    from conformance.report.model import report_schema
    from conformance.target.schema import target_schema

    click.echo(json.dumps(target_schema() if name == "target" else report_schema(), indent=1))


COMMANDS = (requirements, faults, schema)
