"""What is made from the products, and brought up to date for the platforms that changed."""

from collections.abc import Callable, Sequence

from ashore.archive.outputs.gdac import refresh_gdac
from ashore.archive.outputs.index import refresh_index
from ashore.archive.outputs.pages import refresh_pages
from ashore.archive.outputs.spreading import Spread
from ashore.archive.update import Update

OUTPUTS: dict[str, Callable[[Update, Sequence[str], Spread], object]] = {
    "index": lambda update, *_: refresh_index(update),
    "export": refresh_gdac,
    "report": refresh_pages,
}
"""In order. Each is given the changed platforms, and must be safe to run twice."""
