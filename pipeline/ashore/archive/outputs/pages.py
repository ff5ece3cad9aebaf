"""Keeping the report in step with the ledger."""

import shutil
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ashore.archive import files
from ashore.archive.entries import ProductEntry
from ashore.archive.ledger_reader import LedgerReader, read_ledger, require_archive
from ashore.archive.lock import locked
from ashore.archive.outputs import MakeOutputs, in_turn
from ashore.archive.outputs.collections import recorded_collections
from ashore.archive.outputs.concerns import items_of, items_without_page
from ashore.archive.outputs.figure_cache import FigureCache, digest, read_cached
from ashore.archive.outputs.galleries import MOST_HALF_HOURS, gallery_of, position_of
from ashore.archive.registry_memory import choose_registry
from ashore.archive.update import Update
from ashore.errors import RegistryError
from ashore.instruments import read_registry
from ashore.registry import Registry
from ashore.report import attention, html
from ashore.report.panels import MAP, Panel
from ashore.report.platforms import AttentionItem, Picture, Platform
from ashore.report.regions import Region, region_around
from ashore.report.remedies import with_remedy
from ashore.text import utc_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PLATFORM_FILE = "platform.json"
_MAP_STEP_DEGREES = 5


def refresh_pages(update: Update, platforms: Sequence[str], make: MakeOutputs = in_turn) -> None:
    """Redraw the pages of changed platforms, and note which platforms are silent."""
    if update.backfill:
        # Drawing can cost as much as processing.
        for name in filter(None, platforms):
            files.remove(update.root, f"report/platforms/{name}/{_PLATFORM_FILE}")
        return
    now = datetime.now(UTC)
    registry = update.registry
    listed = write_pages(update.root, update.ledger, set(platforms), registry, now, make)
    update.silent |= {one.name: attention.silence(one) for one in listed if one.silent}
    update.next_change = attention.next_change(listed, registry, now)


def write_report(root: Path, registry: Path | None = None) -> Path:
    """Look at every platform's page, as `ashore report` does, and return the first page's path."""
    require_archive(root)
    with locked(root, "report"), read_ledger(root) as ledger:
        entries = read_registry(registry)
        with suppress(RegistryError):
            if registry is None:
                entries = choose_registry(root, None)[0]
        write_pages(root, ledger, None, entries, datetime.now(UTC))
    return root / "report" / "index.html"


def write_pages(
    root: Path,
    ledger: LedgerReader,
    changed: Collection[str] | None,
    registry: Registry,
    now: datetime,
    make: MakeOutputs = in_turn,
) -> list[Platform]:
    """Write the report's pages and return its platforms.

    With `changed` None, every page is looked at, and the first is given the new time.
    """
    folder = root / "report"
    platforms: dict[str, Platform] = {}
    pages = []
    for name in ledger.database.column("SELECT DISTINCT platform FROM products WHERE job NOT NULL"):
        figures = FigureCache(root, folder / "platforms" / name)
        platform = read_cached(figures.folder / _PLATFORM_FILE, Platform)
        if (
            changed is None
            or name in changed
            or platform is None
            or not (figures.folder / "index.html").is_file()
            or platform.silent != attention.is_silent(platform, now)
            or platform.ended != attention.has_ended(name, platform.instrument, registry, now)
        ):
            count = ledger.count_products(name)
            products = _products_shown(ledger, name, count, now)
            links = [one.path for one in recorded_collections(ledger, "platform = ?", name)]
            ended = attention.has_ended(name, products[-1].instrument, registry, now)
            own = Registry(entries=tuple(e for e in registry.entries if e.id == name))
            items = items_of(ledger, name)
            pages.append(_Page(figures, name, products, count, links, items, now, own, ended))
        else:
            platforms[name] = platform
    platforms = dict(sorted((platforms | make(pages)).items()))
    concerns = list(items_without_page(ledger, platforms))
    for platform in platforms.values():
        concerns += attention.standing_items(platform)
    concerns = [with_remedy(item, platforms, registry) for item in concerns]
    chart = _draw_map(FigureCache(root, folder), list(platforms.values()))
    page, index = (
        html.index_page(platforms, concerns, chart, registry.centre.institution, now),
        folder / "index.html",
    )
    old = index.read_bytes() if index.is_file() else b""
    if changed is None or html.without_time(old) != html.without_time(page):
        files.write_if_changed(index, page)
    FigureCache(root, folder).remove_pictures_except([chart[1]] if chart else [])
    for gone in folder.glob("platforms/*/"):
        if gone.name not in platforms:
            with files.writing_to(gone):
                shutil.rmtree(gone)
    return list(platforms.values())


def _products_shown(
    ledger: LedgerReader, platform: str, count: int, now: datetime
) -> list[ProductEntry]:
    """List the products that a platform's page needs.

    A buoy gains 17,520 products a year, and its page needs only the last of them.
    """
    if count >= MOST_HALF_HOURS:
        latest = ledger.latest_products(platform, _latest_true_time(now), MOST_HALF_HOURS)
        if len(latest) >= MOST_HALF_HOURS and all(p.path.startswith("buoys/") for p in latest):
            return latest
    return ledger.products(platform)


def _latest_true_time(now: datetime) -> str:
    """Return the latest time that is believed.

    A date in the future is a fault of the clock, and must not hide a silence.
    """
    return utc_text(now + attention.DELIVERY_DELAY)


@dataclass(frozen=True)
class _Page:
    """What one platform's page needs."""

    figures: FigureCache
    platform: str
    products: list[ProductEntry]
    count: int
    collections: list[str]
    problems: list[AttentionItem]
    now: datetime
    registry: Registry
    """With only its own entries."""
    ended: bool

    def make(self) -> Platform:
        return _write_platform(self)


def _write_platform(page: _Page) -> Platform:
    figures, products, problems, now = page.figures, page.products, page.problems, page.now
    latest = _latest_true_time(now)
    products = sorted(products, key=lambda p: p.end if p.end and p.end <= latest else "")
    spans = [
        (datetime.fromisoformat(p.start), datetime.fromisoformat(p.end))
        for p in products
        if p.start and p.end and p.end <= latest
    ]
    newest = products[-1]
    family = newest.path.partition("/")[0]
    gallery = gallery_of(figures, family, [p for p in products if p.path.startswith(f"{family}/")])
    platform = Platform(
        name=newest.platform,
        family=family,
        instrument=newest.instrument,
        products=page.count,
        first_heard=min(spans)[0] if spans else None,
        last_heard=spans[-1][1] if spans else None,
        rhythm=attention.rhythm(family, spans),
        position=next(filter(None, map(position_of, reversed(products))), None),
        problems=attention.in_brief(problems),
        battery=gallery.battery,
        ended=page.ended,
    )
    platform.silent = attention.is_silent(platform, now)
    items = [
        with_remedy(item, {platform.name: platform}, page.registry)
        for item in problems + attention.own_items(platform)
    ]
    content = html.platform_page(platform, items, gallery, page.collections)
    files.write_if_changed(figures.folder / "index.html", content)
    figures.remove_pictures_except(p for section in gallery.sections for p in section.pictures)
    files.write_if_changed(figures.folder / _PLATFORM_FILE, platform.model_dump_json().encode())
    return platform


def _draw_map(figures: FigureCache, platforms: Sequence[Platform]) -> tuple[Region, Picture] | None:
    positions = [platform.position for platform in platforms if platform.position]
    if not positions:
        return None
    latitude, longitude = np.array(positions).T
    region = region_around(latitude, longitude, MAP.aspect, _MAP_STEP_DEGREES)

    def draw(axes: "Axes") -> None:
        from ashore.report.plots.maps import draw_region

        draw_region(axes, region)

    return region, figures.picture(Panel("Map of the platforms", MAP, draw), digest(region))
