"""The manual's links lead somewhere, and its examples run as written."""

import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import sweeps

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def read(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    return [code for name, code in FENCE.findall(read(page)) if name == language]


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", FENCE.sub("", read(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_to_files_and_headings(page):
    broken = []
    for link in re.findall(r"\]\(([^)\s:]+)\)", re.sub(r"`[^`\n]+`", "", FENCE.sub("", read(page)))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert not broken


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"](docs/{page.name}) |" not in read(PAGES[0])] == []


@each_page
def test_sweep_files_are_valid(page):
    for content in map(tomllib.loads, blocks(page, "toml")):
        if content.keys() & {"billiard", "map"}:
            sweeps.from_dict(content)


@pytest.mark.parametrize("page", [page for page in PAGES if page.name != "tutorial.md"], ids=lambda page: page.name)
def test_python_that_needs_no_store_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for code in blocks(page, "python"):
        if ".zarr" not in code:
            exec(compile(code, page.name, "exec"), names)


def test_the_tutorial_runs_from_its_sweep_file_to_its_plots(tmp_path, monkeypatch):
    def python(*arguments):
        done = subprocess.run([sys.executable, *arguments], cwd=tmp_path, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stderr

    monkeypatch.setenv("MPLBACKEND", "agg")
    page = ROOT / "docs" / "tutorial.md"
    (sweep,), (_install, *commands) = blocks(page, "toml"), blocks(page, "sh")
    (tmp_path / "first.toml").write_text(sweep, encoding="utf-8")
    for line in "".join(commands).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        assert program == "qsweep"
        python("-m", "workflows.cli", *arguments)
    (tmp_path / "script.py").write_text("\n".join(blocks(page, "python")), encoding="utf-8")
    python("script.py")
    for name in ("first-wave-function.png", "staircase.png"):
        assert (tmp_path / name).read_bytes().startswith(b"\x89PNG")
