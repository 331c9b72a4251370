"""Run the examples in the README and the manual.

A block with a title is written to that file. A `pycon` block is a doctest. In a `console` block, each line after
a command must appear in its output, in order.
"""

import doctest
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from support import FIXTURES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PROGRAMS = {
    "exact-round": ["-m", "exact_round"],
    "proofs-check": ["-m", "proofs_check"],
    "pytest": ["-m", "pytest"],
    "python": [],
}


def can_run(interpreter):
    probe = {"Rscript": ["-e", "library(jsonlite)"], "node": ["--version"]}[interpreter]
    return shutil.which(interpreter) and subprocess.run([interpreter, *probe], capture_output=True).returncode == 0


def run_console(body):
    for command, expected in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", body, re.MULTILINE):
        program, *args = shlex.split(command)
        if "--command" in args and not can_run(args[args.index("--command") + 1].split()[0]):
            continue
        outcome = subprocess.run(
            [sys.executable, "-Xutf8", *PROGRAMS[program], *args], capture_output=True, encoding="utf-8"
        )
        rest = outcome.stdout + outcome.stderr
        assert outcome.returncode == 0 or re.search("FAILS|[Ee]rror", expected), rest
        for line in expected.replace("...\n", "").splitlines():
            assert line in rest, f"{command}: {line!r} is not in\n{rest}"
            rest = rest.partition(line)[2]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, tmp_path, monkeypatch):
    shutil.copytree(FIXTURES, tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    for kind, title, body in re.findall(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', text, re.MULTILINE | re.DOTALL):
        assert kind != "python" or title, "a Python example needs a file name, so that it can be run"
        if title:
            (tmp_path / title).write_text(body, encoding="utf-8")
        elif kind == "console":
            run_console(body)
        elif kind == "pycon":
            example = doctest.DocTestParser().get_doctest(body, {}, page.name, str(page), 0)
            assert not doctest.DocTestRunner().run(example).failed
    for target in re.findall(r"\]\(([\w/-]+\.md)", text):
        assert (page.parent / target).is_file()


def test_the_map_names_code_that_exists():
    rows = [line.split("|") for line in (ROOT / "docs" / "paper-to-code.md").read_text(encoding="utf-8").splitlines()]
    for cells in (row[2:4] for row in rows if len(row) == 5):
        for package, cell in zip(("exact_round", "proofs_check"), cells, strict=True):
            source = ""
            for path, name in re.findall(r"`(?:([\w/]+\.py):)?(\w+)`", cell):
                source = (ROOT / package / path).read_text(encoding="utf-8") if path else source
                assert re.search(rf"(def|class) {name}\b", source), f"{path}:{name}"
