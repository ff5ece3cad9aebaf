"""Draws the manual's pictures with the examples that its pages show: `make pictures`."""

import base64
import io
import os
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from docs.examples import examples, follow
from tests.report.browser import Tab, chromium_tab

DOCS = Path(__file__).parent
_DATA = DOCS.parent / "data"
_REPORT_WIDTH = 1130


def _draw_examples(page: str, folder: Path) -> None:
    (folder / "data").symlink_to(_DATA)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    follow(examples(DOCS / page), folder, os.environ | {"PATH": path})
    for picture in folder.glob("*.png"):
        shutil.copy(picture, DOCS / "pictures")


def _photograph_report(profile: Path) -> None:
    """Show the first page down to its map, above a float's page down to its first profiles."""
    with chromium_tab(shutil.which("chromium") or sys.exit("This needs chromium."), profile) as tab:
        first = _top_of(tab, "index.html", margin=56)
        second = _top_of(tab, "platforms/simulated-bgc-solo/index.html", margin=4)
    both = Image.new("RGB", (_REPORT_WIDTH, first.height + second.height))
    both.paste(first)
    both.paste(second, (0, first.height))
    both.save(DOCS / "report.png", optimize=True)


def _top_of(tab: Tab, page: str, margin: int) -> Image.Image:
    tab.open(_DATA / "archive/report" / page, _REPORT_WIDTH)
    bottom = tab.evaluate("document.querySelector('img').getBoundingClientRect().bottom")
    clip = {"x": 0, "y": 0, "width": _REPORT_WIDTH, "height": bottom + margin, "scale": 1}
    shot = tab.call("Page.captureScreenshot", clip=clip, captureBeyondViewport=True)
    return Image.open(io.BytesIO(base64.b64decode(shot["data"])))


if __name__ == "__main__":
    for page in ("tutorials/scientist.md", "gallery.md"):
        with TemporaryDirectory() as folder:
            _draw_examples(page, Path(folder))
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        _photograph_report(Path(folder))
