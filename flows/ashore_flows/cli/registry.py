"""`ashore registry`."""

from pathlib import Path

import click

from ashore.errors import RegistryError
from ashore_flows.cli import options


@click.group()
def registry() -> None:
    """Write and check the TOML files that describe platforms."""


@registry.command()
@click.argument("instrument")
@click.option("--id", "name", help="The platform's id.")
@click.option("--registry", "folder", type=options.NEW_FOLDER, help="Save it here, as ID.toml.")
def new(instrument: str, name: str | None, folder: Path | None) -> None:
    """Write an entry to fill in, with every key explained.

    INSTRUMENT is one such as sbe911 or solo2; a wrong name lists them all. 'centre' gives the file
    of what is common to all products.
    """
    from ashore.instruments import registrable
    from ashore.registry import Centre
    from ashore.registry.template import template
    from ashore.rules.checks import unusable_keys
    from ashore.text import safe_name

    rows = registrable()
    if instrument == "centre":
        name, content = instrument, template(Centre, {})
    elif instrument in rows:
        name = safe_name(name or "") or f"my-{instrument}"
        row, known = rows[instrument], {"id": name, "instrument": instrument}
        content = template(row.entry, known, unusable_keys(row.rules))
    else:
        choices = ", ".join([*sorted(rows), "centre"])
        raise click.UsageError(f"unknown instrument {instrument!r}. Use one of: {choices}.")
    if folder is None:
        click.echo(content, nl=False)
        return
    path = folder / f"{name}.toml"
    if path.exists():
        raise RegistryError(f"{path} exists already. Give another --id.")
    folder.mkdir(parents=True, exist_ok=True)
    path.write_text(content, encoding="utf-8")
    click.echo(f"Wrote {path}. Fill it in, then run: ashore registry check {folder}")


@registry.command()
@click.argument("folder", type=options.FOLDER)
@options.as_json
def check(folder: Path, as_json: bool) -> None:
    """Validate every entry in FOLDER, and list them."""
    from ashore.instruments import read_registry
    from ashore_flows.display import print_json, print_warnings

    found = read_registry(folder)
    entries = found.entries
    print_warnings(found.warnings)
    if as_json:
        print_json([{"id": entry.id, "instrument": entry.instrument} for entry in entries])
        return
    for entry in entries:
        click.echo(f"{entry.id}: {entry.instrument}")
    click.echo(f"{folder} is valid. Platforms: {len(entries)}.")


COMMANDS = (registry,)
