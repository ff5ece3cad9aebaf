"""`ashore report` and `ashore plot`."""

import json
from pathlib import Path

import click

from ashore_flows.cli import options

_IMAGE_SUFFIXES = (".png", ".pdf", ".svg")


@click.command()
@click.argument("archive", type=options.FOLDER)
@options.registry
@options.as_json
def report(archive: Path, registry: Path | None, as_json: bool) -> None:
    """Write the morning report, ARCHIVE/report/index.html.

    It lists what needs a person, and has a page of plots for each platform.
    """
    from ashore.archive.outputs.pages import write_report

    page = write_report(archive, registry)
    click.echo(json.dumps({"report": str(page)}) if as_json else f"The report is in {page}")


@click.command()
@click.argument("product", type=options.FILE)
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="A .png, .pdf or .svg file. Default: PRODUCT's name with .png, in this folder.",
)
def plot(product: Path, output: Path | None) -> None:
    """Draw one of ashore's NetCDF files.

    PRODUCT is a float's cycle, a buoy's waves or a cast, or the collection of a whole float, month
    or cruise. For a raw file, use `convert` first.
    """
    output = output or Path(f"{product.stem}.png")
    if output.suffix.lower() not in _IMAGE_SUFFIXES:
        raise click.UsageError(f"{output} must end in one of {', '.join(_IMAGE_SUFFIXES)}.")

    from ashore.archive.files import write_if_changed
    from ashore.report.product import draw_product

    write_if_changed(output, draw_product(product, output.suffix.lower()[1:]))
    click.echo(f"The picture is in {output}")


COMMANDS = (report, plot)
