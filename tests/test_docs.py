"""Run the examples in the README and the manual, and follow their links.

Each page runs from top to bottom, in a folder of its own that has `fixtures` and `examples`.

- A block with `title="NAME"` is written to that file.
- A `pycon` block is a doctest.
- In a `console` block, the lines under a command are its whole output, apart from blank lines. `...` stands for any
  lines if it is alone, and for any text within a line.
- A command exits with 0; or with 1 if a line shown says FAILS. Any other code must be shown, by `$ echo $?`.
- A `console` block that needs one of `TOOLS` is a test of its own, which is skipped if the tool is missing. It may use
  the page's titled files, but nothing that another block's commands wrote.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from typing import NamedTuple

import pytest
from support import ROOT

from proofs_check.proved import building

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
QUICK = {"architecture.md", "certificates.md", "errata.md", "improving.md", "paper-to-code.md", "problems.md"}
"""The pages whose examples `make test` runs. `make slow` runs the others."""
PROGRAMS = {
    "exact-round": ["-m", "exact_round"],
    "proofs-check": ["-m", "proofs_check"],
    "pytest": ["-m", "pytest", "-p", "no:cacheprovider"],
    "python": [],
}


def succeeds(*words):
    return bool(shutil.which(words[0])) and subprocess.run(words, capture_output=True).returncode == 0


TOOLS = {
    "R with jsonlite": (r"\bRscript\b", lambda: succeeds("Rscript", "-e", "library(jsonlite)")),
    "Node": (r"\bnode \S+\.js", lambda: succeeds("node", "--version")),
    "a C compiler": (r"^\$ cc ", lambda: succeeds("cc", "--version")),
    "the checker built with Coq": (r"--proved\b", lambda: building.program().is_file()),
}
"""For each: what shows that a command needs it, and whether it is here."""


class Block(NamedTuple):
    kind: str
    title: str
    body: str

    @property
    def tools(self):
        commands = "\n".join(re.findall(r"^\$ .*", self.body, re.MULTILINE))
        return tuple(tool for tool, (sign, _) in TOOLS.items() if re.search(sign, commands, re.MULTILINE))


FENCED = re.compile(r'^```(\w*)(?: title="(.*?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def blocks(page):
    return [Block(*found) for found in FENCED.findall(page.read_text(encoding="utf-8"))]


def matches(shown, output):
    def lines(text):
        return [line.rstrip() for line in text.splitlines() if line.strip()]

    pattern = "".join(
        r"(?:.*\n)*?" if line == "..." else ".*".join(map(re.escape, line.split("..."))) + "\n" for line in lines(shown)
    )
    return bool(re.fullmatch(pattern, "".join(line + "\n" for line in lines(output))))


def run_console(body):
    assert body.startswith("$ "), "a console block starts with a command"
    for command, shown, code in re.findall(
        r"^\$ (.*)\n((?:(?!\$ ).*\n)*)(?:\$ echo \$\?\n(\d+)\n)?", body, re.MULTILINE
    ):
        program, *words = shlex.split(command)
        start = ["cc"] if program == "cc" else [sys.executable, "-u", "-Xutf8", *PROGRAMS[program]]
        done = subprocess.run(
            [*start, *words],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            env={name: value for name, value in os.environ.items() if name not in ("COLUMNS", "PYTEST_ADDOPTS")},
        )
        assert matches(shown, done.stdout), f"$ {command}\nThe page shows:\n{shown}\nThe output is:\n{done.stdout}"
        stated = int(code) if code else int("FAILS" in shown)
        assert done.returncode == stated, f"$ {command}\nThe exit code is {done.returncode}, not {stated}"


def examples():
    for page in PAGES:
        run = [block for block in blocks(page) if block.kind in ("console", "pycon")]
        for tools in dict.fromkeys(block.tools for block in run):
            marks = [] if page.name in QUICK else [pytest.mark.slow]
            yield pytest.param(page, tools, id=", with ".join([page.name, *tools]), marks=marks)


@pytest.mark.parametrize(("page", "tools"), list(examples()))
def test_examples(page, tools, tmp_path, monkeypatch):
    if missing := [tool for tool in tools if not TOOLS[tool][1]()]:
        pytest.skip(f"these examples of {page.name} need {' and '.join(missing)}")
    for folder in "fixtures", "examples":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    for block in blocks(page):
        if block.title:
            (tmp_path / block.title).write_text(block.body, encoding="utf-8")
        elif block.kind == "console" and block.tools == tools:
            run_console(block.body)
        elif block.kind == "pycon" and not tools:
            example = doctest.DocTestParser().get_doctest(block.body, {}, page.name, str(page), 0)
            assert not doctest.DocTestRunner().run(example).failed
    # Another page may give a module of its own the same name.
    for file in tmp_path.glob("*.py"):
        sys.modules.pop(file.stem, None)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_example_escapes_being_run(page):
    for block in blocks(page):
        assert block.kind != "python" or block.title, "a Python example needs a file name, so that it can be run"
        assert block.kind == "console" or not re.search(r"^\$ ", block.body, re.MULTILINE), block.body
        assert block.kind == "pycon" or not re.search(r"^>>> ", block.body, re.MULTILINE), block.body


def prose(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^()#\s]*)(?:#([^()\s]+))?\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings], path


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()})" not in prose(PAGES[0])] == []


@pytest.mark.parametrize(
    ("shown", "fits"),
    [
        ("passes\na bias above 0.21\nend", True),
        ("...\na bias above ...\n...", True),
        ("...\na bias above 0.\n...", False),
        ("...\nbias above 0.21\n...", False),
        ("passes\nend", False),
        ("passes\na bias above 0.21", False),
        ("passes...end", False),
        ("...\nend\n...\npasses\n...", False),
        ("", False),
    ],
)
def test_only_whole_lines_match(shown, fits):
    assert matches(shown, "passes\n\na bias above 0.21  \nend\n") == fits


@pytest.mark.parametrize(
    ("word", "code", "echo"), [("FAILS", 2, ""), ("FAILS", 0, ""), ("error", 2, ""), ("x", 2, "3")]
)
def test_an_exit_code_that_is_not_the_stated_one_fails(word, code, echo):
    example = f"$ python -c 'print(\"{word}\"); exit({code})'\n{word}\n"
    run_console(f"{example}$ echo $?\n{code}\n")
    with pytest.raises(AssertionError, match="The exit code is"):
        run_console(example + f"$ echo $?\n{echo}\n" * bool(echo))


def test_the_map_names_code_that_exists():
    page = (ROOT / "docs/development/paper-to-code.md").read_text(encoding="utf-8")
    rows = [line.split("|") for line in page.splitlines()]
    for cells in (row[2:4] for row in rows if len(row) == 5):
        for package, cell in zip(("exact_round", "proofs_check"), cells, strict=True):
            source = ""
            for path, name in re.findall(r"`(?:([\w/]+\.py):)?(\w+)`", cell):
                source = (ROOT / package / path).read_text(encoding="utf-8") if path else source
                assert re.search(rf"(def|class) {name}\b", source), f"{path}:{name}"
