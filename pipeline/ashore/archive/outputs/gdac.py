"""Keeping the GDAC tree in step with the cycle products."""

import hashlib
import json
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from ashore.archive import files
from ashore.archive.entries import ARGO_OWNER, BUFR_OWNER, ProductEntry
from ashore.archive.outputs import MakeOutputs, gdac_cache, in_turn
from ashore.archive.outputs.gdac_cache import Cache, KnownCycle
from ashore.archive.update import Update
from ashore.errors import AshoreError, DamagedCopy
from ashore.export.cycles import Cycle, read_cycle
from ashore.export.deployment import Deployment
from ashore.export.extracts import extract
from ashore.export.floats import float_files
from ashore.export.meta import parameters_of
from ashore.export.missions import number_missions
from ashore.export.netcdf import HISTORY, Draft
from ashore.export.profiles import profile_files, profile_names
from ashore.model import Kind, Problem
from ashore.model.problems import fault
from ashore.registry.floats import FloatEntry

TREE = "argo"
_OUR_NAMES = ("*_meta.nc", "*_tech.nc", "*_Rtraj.nc", "profiles/R*.nc", "profiles/BR*.nc")


def refresh_gdac(
    update: Update, platforms: Collection[str] | None, make: MakeOutputs = in_turn
) -> "Export":
    """Export all floats, or those given and those whose last export did not succeed."""
    root, ledger = update.root, update.ledger
    deployments = deployments_of(update)
    troubled = {str(p.platform) for p in ledger.problems("owner LIKE ?", f"{ARGO_OWNER}%")}
    due = {*(deployments if platforms is None else platforms), *troubled}
    chosen = {name for name, one in deployments.items() if name in due or _is_behind(root, one)}
    sharing = Counter(deployment.entry.wmo for deployment in deployments.values())
    # A ledger that is being rebuilt does not know all the products yet.
    all_known = not ledger.undetected()
    exports = []
    for platform in sorted(chosen):
        deployment, products = deployments[platform], ledger.products(platform)
        shared = sharing[deployment.entry.wmo] > 1
        exports.append(FloatExport(root, platform, deployment, products, shared, all_known))
    results: dict[str, Export] = make(exports)
    total = Export(root)
    for platform in sorted(chosen | troubled):
        result = results.get(platform, Export(root))
        ledger.replace_problems(ARGO_OWNER + platform, result.problems)
        if result.floats:
            ledger.record_exports(platform, result.checksums)
        else:
            # It stopped half way, so the checksums of what it wrote are not known.
            ledger.forget_exports(result.written)
        update.problems += result.problems
        total.add(result)
    in_use = {root / TREE / deployment.folder for deployment in deployments.values()}
    for folder in sorted(set(root.glob(f"{TREE}/*/*")) - in_use):
        total.remove_ours(folder, but=())
    ledger.forget_exports(total.removed)
    ledger.keep_exports_of([*deployments, *(BUFR_OWNER + name for name in deployments)])
    gdac_cache.keep_only(root, gdac_cache.FOLDER, set(deployments))
    return total


def deployments_of(update: Update) -> dict[str, Deployment]:
    """Return the floats that are exported, by platform, each with its latest period."""
    return {
        entry.id: Deployment(entry, update.registry.centre)
        for entry in sorted(update.registry.of(FloatEntry), key=lambda entry: entry.seconds)
        if entry.wmo and entry.data_centre
    }


def real_time_files(folder: Path) -> list[Path]:
    """List the files of a float's folder that have a name which ashore writes."""
    return sorted(file for pattern in _OUR_NAMES for file in folder.glob(pattern))


def is_superseded(file: Path) -> bool:
    """Say whether a delayed-mode file has taken the place of a real-time profile file."""
    return (
        file.name.startswith(("R", "BR"))
        and file.with_name(file.name.replace("R", "D", 1)).is_file()
    )


def _delayed(folder: Path) -> set[str]:
    """List the real-time names whose place a delayed-mode file has taken."""
    files = (file for pattern in ("D*.nc", "BD*.nc") for file in folder.glob(f"profiles/{pattern}"))
    return {f"profiles/{file.name.replace('D', 'R', 1)}" for file in files if file.is_file()}


def _is_behind(root: Path, deployment: Deployment) -> bool:
    """Say whether a float's folder needs work although its products have not changed."""
    folder = root / TREE / deployment.folder
    is_unheard = deployment.is_described and not (folder / "profiles").exists()
    return is_unheard or any((folder / name).exists() for name in _delayed(folder))


@dataclass(frozen=True)
class FloatExport:
    """What the export of one float needs."""

    root: Path
    platform: str
    deployment: Deployment
    products: Sequence[ProductEntry]
    shares_number: bool
    all_known: bool

    def make(self) -> "Export":
        export = Export(self.root)
        return export.attempt(self.deployment, self.products, self.shares_number, self.all_known)


@dataclass
class Export:
    """The work on one float, or the sum of several."""

    root: Path
    floats: list[str] = field(default_factory=list)
    """Those that are now up to date."""
    written: list[str] = field(default_factory=list)
    unchanged: int = 0
    removed: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    checksums: dict[str, str] = field(default_factory=dict)
    """Of all of one float's files, by path."""

    def add(self, other: "Export") -> None:
        self.floats += other.floats
        self.written += other.written
        self.unchanged += other.unchanged
        self.removed += other.removed

    def attempt(
        self,
        deployment: Deployment,
        products: Sequence[ProductEntry],
        shares_number: bool,
        all_known: bool,
    ) -> "Export":
        platform = deployment.entry.id
        try:
            if all_known and not (products or shares_number or deployment.is_described):
                self.remove_ours(self.root / TREE / deployment.folder, but=())
            missing = (
                ["a wmo of its own"]
                if shares_number
                else self._export(deployment, products, all_known)
            )
            if missing:
                message = f"the Argo export waits. Give its registry entry: {', '.join(missing)}."
                self.problems.append(Problem(Kind.NEEDS_REGISTRY, message, platform=platform))
        except (AshoreError, OSError) as error:
            message = f"the Argo export stopped: {error}"
            self.problems.append(Problem(Kind.FAULT, message, platform=platform))
        except Exception as error:
            self.problems.append(fault(error, "the Argo export", None, platform))
        return self

    def _export(
        self, deployment: Deployment, entries: Sequence[ProductEntry], all_known: bool
    ) -> list[str]:
        """Write a float's files, or return the registry keys that are missing for that."""
        root, platform = self.root, deployment.entry.id
        folder = f"{TREE}/{deployment.folder}"
        products = {product.content: product for product in entries}
        launch = deployment.launch_mission
        if not products and not (deployment.is_described and all_known):
            return deployment.missing_keys(parameters_of([], deployment))
        cache = Cache[KnownCycle](root, gdac_cache.FOLDER, platform, json.dumps(launch))
        known = {key: one for key, one in cache.load().items() if key in products}
        opened = {key: self.read(products[key]) for key in products if key not in known}
        for key, cycle in opened.items():
            known[key] = KnownCycle(
                extract=extract(cycle, deployment.family, launch), inputs="", files={}
            )
        known = dict(sorted(known.items(), key=lambda item: item[1]["extract"]["number"]))
        extracts = [one["extract"] for one in known.values()]
        if missing := deployment.missing_keys(parameters_of(extracts, deployment)):
            cache.save(known)
            return missing
        missions = number_missions(extracts, launch, deployment.entry.missions)
        delayed = _delayed(root / folder)
        described = json.dumps([folder, deployment.values(), deployment.attributes()])
        for key, one in known.items():
            number = one["extract"]["number"]
            mission = missions.by_cycle.get(number)
            replaced = sorted(delayed & profile_names(deployment, number))
            inputs = _sha256(f"{described}{mission}{replaced}".encode())
            if one["inputs"] == inputs and self.are_intact(one["files"]):
                self.unchanged += len(one["files"])
                continue
            cycle = opened.pop(key) if key in opened else self.read(products[key])
            drafts = profile_files(cycle, deployment, mission)
            one["files"] = self._publish(folder, (d for d in drafts if d[0] not in replaced))
            one["inputs"] = inputs
        whole = self._publish(folder, float_files(extracts, deployment, missions))
        profiles = (item for one in known.values() for item in one["files"].items())
        self.checksums = whole | dict(profiles)
        self.remove_ours(root / folder, but=self.checksums)
        cache.save(known)
        self.floats.append(platform)
        return []

    def read(self, product: ProductEntry) -> Cycle:
        path = self.root / product.path
        if files.sha256_of(path) != product.sha256:
            raise DamagedCopy(
                f"{product.path} is missing or altered. `ashore backfill` remakes it."
            )
        return read_cycle(path)

    def are_intact(self, checksums: dict[str, str]) -> bool:
        root = self.root
        return all(files.sha256_of(root / path) == sha256 for path, sha256 in checksums.items())

    def _publish(self, folder: str, drafts: Iterable[tuple[str, Draft]]) -> dict[str, str]:
        checksums = {}
        for name, draft in drafts:
            path = f"{folder}/{name}"
            target = self.root / path
            previous = target.read_bytes() if target.is_file() else b""
            content = draft.dated(previous, datetime.now(UTC))
            checksums[path] = _sha256(content)
            if files.retrying(partial(files.write_if_changed, target, content)):
                self.written.append(path)
            else:
                self.unchanged += 1
        return checksums

    def remove_ours(self, folder: Path, but: Collection[str]) -> None:
        """Remove ashore's files in a folder, leaving delayed-mode files and other
        software's alone.
        """
        root = self.root
        for file in real_time_files(folder):
            path = file.relative_to(root).as_posix()
            if path not in but and file.is_file() and HISTORY.encode() in file.read_bytes():
                files.remove(root, path)
                self.removed.append(path)


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
