"""The commands of `ashore registry` that read a GDAC's files."""

import sys
from pathlib import Path

import click

from ashore.errors import AshoreError, RegistryError
from ashore_flows.cli import options

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.command("import")
@click.argument("files", nargs=-1, required=True, type=_FILE)
@click.option("--registry", "folder", type=options.NEW_FOLDER, help="Save each here, as WMO.toml.")
@click.option("--instrument", help="By default, the one for the file's platform type.")
def import_(files: tuple[Path, ...], folder: Path | None, instrument: str | None) -> None:
    """Write floats' entries from their Argo meta files.

    FILES are a GDAC's `WMO_meta.nc`. What an entry still lacks is listed.
    """
    from ashore.export.meta_import import import_meta
    from ashore_conventions.argo.families import FAMILIES

    if instrument and instrument not in FAMILIES:
        raise click.UsageError(f"{instrument!r} is no float. Use one of: {', '.join(FAMILIES)}.")
    if folder is None and len(files) > 1:
        raise click.UsageError("several entries need a folder to be saved in. Give --registry.")
    failed = False
    for file in files:
        try:
            entry = import_meta(file, instrument)
            if folder is None:
                click.echo(entry.toml, nl=False)
                continue
            if (path := folder / f"{entry.id}.toml").exists():
                raise RegistryError(f"{path} exists already, and is left as it is.")
        except AshoreError as error:
            click.echo(f"ashore: {error}", err=True)
            failed = True
            continue
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(entry.toml, encoding="utf-8")
        lacking = (
            f"Still missing: {', '.join(entry.missing)}." if entry.missing else "It is complete."
        )
        click.echo("\n  ".join([f"Wrote {path}. {lacking}", *entry.notes]))
    sys.exit(1 if failed else 0)


@click.command("carry-forward")
@click.argument("files", nargs=-1, required=True, type=_FILE)
@click.option("--cpcor", type=float, help="A deep float's qc.deep_cpcor, if its entry sets one.")
def carry_forward(files: tuple[Path, ...], cpcor: float | None) -> None:
    """Print the rules that continue a delayed-mode correction.

    FILES are one float's Argo D and BD files. Add the `[[adjust]]` tables to its entry, and later
    cycles get the last correction too.
    """
    from ashore.export.delayed_mode import carried_forward

    click.echo(carried_forward(files, cpcor), nl=False)


REGISTRY_COMMANDS = (import_, carry_forward)
