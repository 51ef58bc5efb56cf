"""The docs' examples are run as they stand. In a command's expected output, `...` stands for anything."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Shared, so that a model which two pages train is trained once."""
    return shutil.copytree(ROOT / "examples", tmp_path_factory.mktemp("docs") / "examples").parent


def run(command, folder):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, f"{command}\n{done.stderr}"
    return done.stdout


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md", "docs/api.md"])
def test_the_examples_of_a_page_give_what_it_shows(page, folder):
    blocks = re.findall(r"^```(console|python)\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
    assert blocks
    for kind, block in blocks:
        if kind == "python":
            run([sys.executable, "-c", block], folder)
        for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
            pattern = ".*".join(map(re.escape, re.split(r"(?<=\n)\.\.\.\n|\A\.\.\.\n|\.\.\.", expected)))
            printed = run(["bash", "-o", "pipefail", "-c", command], folder)
            assert re.fullmatch(pattern, printed, re.S), f"{command}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.M) if anchor else []
        assert not anchor or anchor in (re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings)
