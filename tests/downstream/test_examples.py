"""The manual's examples run on the sample's archive. The tutorials have their own test."""

import re
import shlex
from pathlib import Path

import pytest

from docs.examples import blocks
from tests.support.commands import SAMPLE, cli

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    "name", ["README.md", "docs/registry.md", "docs/products.md", "docs/api.md", "docs/gallery.md"]
)
def test_the_examples_run_and_draw_the_pictures_shown(name, archive, tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    for folder, target in {"inbox": SAMPLE / "inbox", "archive": archive}.items():
        (tmp_path / "data" / folder).symlink_to(target)
    monkeypatch.chdir(tmp_path)
    page = ROOT / name
    commands = re.findall(r"^ashore (.*)", "".join(blocks(page, "sh")), re.MULTILINE)
    python = blocks(page, "python")
    assert commands or python
    for command in commands:
        assert cli(*shlex.split(command, comments=True)).exit_code == 0, command
    exec("".join(python), {})
    shown = re.findall(r"pictures/(.+?)\)", page.read_text())
    assert sorted(shown) == sorted(picture.name for picture in tmp_path.glob("*.png"))
