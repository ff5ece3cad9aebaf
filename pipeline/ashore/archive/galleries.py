"""A platform's pictures. Each is named by what it shows, so none is drawn twice.

The modules that draw are imported only when needed: matplotlib is slow to load.
"""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel

from ashore import software
from ashore.archive import files
from ashore.archive.entries import ProductEntry
from ashore.report.extracts import Extract, pack, read_extract, unpack
from ashore.report.html import position_text
from ashore.report.panels import Panel
from ashore.report.platforms import Chapter, Gallery, Picture
from ashore.report.regions import is_on_the_globe

KeptT = TypeVar("KeptT", bound=BaseModel)

MOST_CYCLES, MOST_CASTS, BUOY_DAYS = 400, 200, 14
_GALLERY_FILE, _EXTRACTS_FILE = "gallery.json", "extracts.npz"


@dataclass(frozen=True)
class Studio:
    root: Path
    folder: Path
    """Of one page."""

    def gallery(self, family: str, products: Sequence[ProductEntry]) -> Gallery:
        """The products are in time order."""
        kept = read_kept(self.folder / _GALLERY_FILE, Gallery) or Gallery()
        if family == "casts":
            gallery = self._cruise(products, kept)
        else:
            shown, note = _recent_cycles(products) if family == "floats" else _recent_days(products)
            key = digest(*(product.content for product in shown))
            current = kept.chapters and all(self._is_current(c, key) for c in kept.chapters)
            gallery = kept if current else self._series(family, shown, key)
            gallery.notes = [note] if len(shown) < len(products) or family == "buoys" else []
        files.write_if_changed(self.folder / _GALLERY_FILE, gallery.model_dump_json().encode())
        return gallery

    def picture(self, panel: Panel, key: str) -> Picture:
        shape, description = panel.shape, panel.description
        name = f"{digest(key, description)}.png"
        picture = Picture(
            description=description,
            shape=shape.name,
            width=shape.width,
            height=shape.height,
            file=name,
        )
        if not (self.folder / name).is_file():
            try:
                from ashore.report.drawing import draw_png

                image = draw_png(panel)
            except Exception as error:
                picture.file, picture.description = None, _failure(description, error)
            else:
                files.write_if_changed(self.folder / name, image)
        return picture

    def remove_pictures_except(self, pictures: Iterable[Picture]) -> None:
        wanted = {picture.file for picture in pictures}
        for path in self.folder.glob("*.png"):
            if path.name not in wanted:
                files.remove(self.folder, path.name)

    def _is_current(self, chapter: Chapter, key: str) -> bool:
        drawn = (p.file and (self.folder / p.file).is_file() for p in chapter.pictures)
        return chapter.key == key and all(drawn)

    def _series(self, family: str, products: Sequence[ProductEntry], key: str) -> Gallery:
        from ashore.report import buoys, floats

        names = floats.VARIABLES if family == "floats" else buoys.VARIABLES
        extracts, unread = self._extracts(products, names)
        gallery = Gallery()
        if unread:
            note = f"{len(unread)}, such as {unread[0]}. `ashore backfill` remakes them."
            gallery.chapters.append(Chapter(title="Products that cannot be read", note=note))
            key = digest(key, *unread)
        if not extracts:
            return gallery
        try:
            if family == "floats":
                gallery.battery = floats.battery_warning(extracts)
                groups = floats.platform_groups(extracts)
            else:
                gallery.battery = buoys.battery_warning(extracts, BUOY_DAYS)
                groups = buoys.platform_groups(extracts, BUOY_DAYS)
        except Exception as error:
            gallery.chapters.append(Chapter(title="Pictures", note=_failure("They", error)))
            return gallery
        for group in groups:
            if pictures := [self.picture(panel, key) for panel in group.panels]:
                chapter = Chapter(title=group.title, note=group.note, pictures=pictures, key=key)
                gallery.chapters.append(chapter)
        return gallery

    def _extracts(
        self, products: Sequence[ProductEntry], names: Sequence[str]
    ) -> tuple[list[Extract], list[str]]:
        """Opens only products that are new to this page. Also gives the paths that failed."""
        kept: dict[str, Extract] = {}
        # Whatever is wrong with the kept file, the products can be read again.
        with suppress(Exception):
            kept = unpack(self.folder / _EXTRACTS_FILE)
        extracts, unread = {}, []
        for product in products:
            key = digest(product.content)
            try:
                extracts[key] = kept.get(key) or read_extract(self.root / product.path, names)
            except Exception:
                unread.append(product.path)
        files.write_if_changed(self.folder / _EXTRACTS_FILE, pack(extracts))
        return list(extracts.values()), unread

    def _cruise(self, products: Sequence[ProductEntry], kept: Gallery) -> Gallery:
        # A cast is shown by its profile, and by its scans only if it has none.
        by_cast = {_cast_name(p): p for p in products if not p.path.endswith("_profile.nc")}
        by_cast |= {_cast_name(p): p for p in products if p.path.endswith("_profile.nc")}
        every = list(by_cast.values())
        known = {chapter.key: chapter for chapter in kept.chapters}
        gallery = Gallery()

        def add(chapter: Chapter, panels: Callable[[], list[Panel]]) -> None:
            if chapter.key in known and self._is_current(known[chapter.key], chapter.key):
                gallery.chapters.append(known[chapter.key])
                return
            try:
                found = panels()
            except Exception as error:
                found, chapter.key = [], ""
                chapter.note = _failure("It", error)
            chapter.pictures = [self.picture(panel, chapter.key) for panel in found]
            gallery.chapters.append(chapter)

        if positions := list(filter(None, map(position_of, every))):
            add(Chapter(title="Stations", key=digest(*positions)), partial(_stations, positions))
        for product in reversed(every[-MOST_CASTS:]):
            add(_cast_chapter(product), partial(_cast_panels, self.root / product.path))
        if len(every) > MOST_CASTS:
            gallery.notes = [f"The last {MOST_CASTS} of {len(every)} casts are drawn. {_PLOT}"]
        return gallery


_PLOT = "`ashore plot` draws any product."


def _stations(positions: Sequence[tuple[float, float]]) -> list[Panel]:
    from ashore.report import casts

    return [casts.station_panel(positions)]


def _cast_panels(path: Path) -> list[Panel]:
    from ashore.report import casts

    return casts.product_panels(read_extract(path, casts.VARIABLES))


def _cast_name(product: ProductEntry) -> str:
    return product.path.rpartition("/")[2].rpartition("_")[0]


def _cast_chapter(product: ProductEntry) -> Chapter:
    position = position_of(product)
    facts = (
        f"{product.start[:16].replace('T', ' ')} UTC" if product.start else "no time",
        position_text(position) if position else "no position",
        "" if product.path.endswith("_profile.nc") else "no processed profile",
    )
    return Chapter(
        title=_cast_name(product),
        note=" · ".join(filter(None, facts)),
        product=product.path,
        key=digest(product.path, product.content),
    )


def _recent_cycles(products: Sequence[ProductEntry]) -> tuple[Sequence[ProductEntry], str]:
    note = f"The last {MOST_CYCLES} of {len(products)} cycles are drawn. {_PLOT}"
    return products[-MOST_CYCLES:], note


def _recent_days(products: Sequence[ProductEntry]) -> tuple[Sequence[ProductEntry], str]:
    last = datetime.fromisoformat(products[-1].end or "")
    first = f"{last - timedelta(days=BUOY_DAYS):%Y-%m-%dT%H:%M:%SZ}"
    shown = [p for p in products if p.end and first < p.end <= str(products[-1].end)]
    return shown, f"At most the last {BUOY_DAYS} days of data are drawn. {_PLOT}"


def _failure(subject: str, error: Exception) -> str:
    cause = getattr(error, "strerror", None) or error
    return f"{subject} could not be drawn ({type(error).__name__}: {cause})."


def position_of(product: ProductEntry) -> tuple[float, float] | None:
    latitude, longitude = product.latitude, product.longitude
    if latitude is None or longitude is None or not is_on_the_globe(latitude, longitude):
        return None
    return latitude, longitude


def digest(*parts: object) -> str:
    """Also of the software, so that another release draws afresh."""
    return hashlib.sha256(repr((software.code_digest(), parts)).encode()).hexdigest()[:16]


def read_kept(path: Path, kind: type[KeptT]) -> KeptT | None:
    """None if it is missing, damaged or of another release: all of it can be made again."""
    try:
        return kind.model_validate_json(path.read_bytes())
    except (OSError, ValueError):
        return None
