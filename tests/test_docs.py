"""Run each page's examples in order, in one empty folder.

A `python` block is executed. In a `console` block each `$ ` line is run, and the lines under it
must appear in its output; a line of `...` stands for any. A block with `title="name"` is saved as
that file. Other blocks are only shown.
"""

import importlib
import re
import shlex
from pathlib import Path

import matplotlib
import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
PROGRAMS = {"fuzzybn": "fuzzybn.cli", "fuzzy-fmea": "fmea_adapters.cli"}


def words(line):
    return " ".join(line.split())


def run_commands(block, capsys):
    for example in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        command, *shown = example.splitlines()
        program, *arguments = shlex.split(command, comments=True)
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            importlib.import_module(PROGRAMS[program]).main(arguments, prog_name=program)
        printed = "\n".join(capsys.readouterr())
        refused = any(line.startswith("Error") for line in shown)
        assert (stop.value.code or 0) == (2 if refused else 0), f"{command}\n{printed}"
        lines = set(map(words, printed.splitlines()))
        missing = [line for line in map(words, shown) if line not in {"", "...", *lines}]
        assert not missing, f"{command}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_examples_run_and_print_what_the_page_shows(page, tmp_path, monkeypatch, capsys):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    namespace = {"__name__": "__main__"}
    for language, title, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            Path(title).write_text(block, encoding="utf-8")
        elif language == "python":
            exec(compile(block, page.name, "exec"), namespace)
        elif language == "console":
            run_commands(block, capsys)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_to_files_and_headings(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
