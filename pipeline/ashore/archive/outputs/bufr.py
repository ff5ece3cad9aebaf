"""Keeping the BUFR messages in step with the cycle products."""

import hashlib
import json
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ashore.archive import files
from ashore.archive.entries import BUFR_OWNER, ProductEntry
from ashore.archive.outputs import MakeOutputs, gdac_cache, in_turn
from ashore.archive.outputs.gdac import Export, deployments_of
from ashore.archive.update import Update
from ashore.errors import AshoreError
from ashore.export.bufr import bufr_messages
from ashore.export.deployment import Deployment
from ashore.model import Kind, Problem
from ashore.model.problems import fault

TREE = "bufr"
_CACHE = "cache/bufr"


def refresh_bufr(
    update: Update, platforms: Collection[str] | None, make: MakeOutputs = in_turn
) -> Export:
    """Write the messages of all floats, or of those given and those that last failed."""
    root, ledger = update.root, update.ledger
    deployments = deployments_of(update)
    sharing = Counter(deployment.entry.wmo for deployment in deployments.values())
    troubled = {str(p.platform) for p in ledger.problems("owner LIKE ?", f"{BUFR_OWNER}%")}
    due = {*(deployments if platforms is None else platforms), *troubled}
    # A ledger that is being rebuilt does not know all the products yet.
    all_known = not ledger.undetected()
    # The Argo export reports a number that two floats share.
    outputs = [
        FloatMessages(root, platform, one, ledger.products(platform), all_known)
        for platform, one in sorted(deployments.items())
        if platform in due and sharing[one.entry.wmo] == 1
    ]
    results: dict[str, Export] = make(outputs)
    total = Export(root)
    for platform in sorted(results.keys() | troubled):
        result = results.get(platform, Export(root))
        ledger.replace_problems(BUFR_OWNER + platform, result.problems)
        ledger.record_exports(BUFR_OWNER + platform, result.checksums)
        update.problems += result.problems
        total.add(result)
    in_use = {str(one.entry.wmo) for one in deployments.values()}
    for folder in sorted(root.glob(f"{TREE}/*")):
        if folder.name not in in_use:
            _remove(total, folder, but=())
    ledger.forget_exports(total.removed)
    gdac_cache.keep_only(root, _CACHE, set(deployments))
    return total


@dataclass(frozen=True)
class FloatMessages:
    """What the messages of one float need."""

    root: Path
    platform: str
    deployment: Deployment
    products: Sequence[ProductEntry]
    all_known: bool

    def make(self) -> Export:
        export, platform = Export(self.root), self.platform
        try:
            self._write(export)
        except (AshoreError, OSError) as error:
            message = f"the BUFR export stopped: {error}"
            export.problems.append(Problem(Kind.FAULT, message, platform=platform))
        except Exception as error:
            export.problems.append(fault(error, "the BUFR export", None, platform))
        return export

    def _write(self, export: Export) -> None:
        entry = self.deployment.entry
        folder = f"{TREE}/{entry.wmo}"
        inputs = json.dumps([self.deployment.values(), entry.trans_system, entry.bufr_centre])
        cache = gdac_cache.Cache[dict[str, str]](self.root, _CACHE, self.platform, inputs)
        before, known = cache.load(), {}
        # New products come first, so that a damaged old product cannot hold back today's message.
        for product in sorted(self.products, key=lambda one: one.content in before):
            checksums = before.get(product.content)
            if checksums is not None and export.are_intact(checksums):
                export.unchanged += len(checksums)
            else:
                messages = bufr_messages(export.read(product), self.deployment)
                checksums = dict(_publish(export, f"{folder}/{n}", data) for n, data in messages)
            known[product.content] = checksums
            export.checksums |= checksums
        if self.all_known:
            _remove(export, self.root / folder, but=export.checksums)
        if known:
            cache.save(dict(sorted(known.items())))
            export.floats.append(self.platform)


def _publish(export: Export, path: str, content: bytes) -> tuple[str, str]:
    if files.retrying(partial(files.write_if_changed, export.root / path, content)):
        export.written.append(path)
    else:
        export.unchanged += 1
    return path, hashlib.sha256(content).hexdigest()


def _remove(export: Export, folder: Path, but: Collection[str]) -> None:
    for file in sorted(folder.glob(f"{folder.name}_*.bufr")):
        if (path := file.relative_to(export.root).as_posix()) not in but:
            files.remove(export.root, path)
            export.removed.append(path)
