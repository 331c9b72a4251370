"""Build a program on one of the clients, as its user would."""

import shutil
import subprocess
from functools import cache

import pytest

from exact_round.cli import CLIENTS
from support import run

STRICT = ["-pedantic", "-Wall", "-Wextra", "-Werror"]
TOOLS = {
    "c": ("c", ".c", ["cc", "-std=c99", *STRICT]),
    "c++": ("c", ".c", ["c++", "-x", "c++", "-std=c++11", *STRICT]),
    "rust": ("rust", ".rs", ["rustc", "-Dwarnings"]),
    "js": ("js", ".js", ["node"]),
    "r": ("r", ".R", ["Rscript"]),
}
"""For each language: its client, the suffix of its source, and what compiles or runs that."""
LANGUAGES = [name if name in ("c", "js") else pytest.param(name, marks=pytest.mark.slow) for name in TOOLS]


@cache
def has_jsonlite():
    return not subprocess.run(["Rscript", "-e", "library(jsonlite)"], capture_output=True).returncode


def command_of(stem, language, folder):
    client, suffix, tool = TOOLS[language]
    if not shutil.which(tool[0]) or (language == "r" and not has_jsonlite()):
        pytest.skip(f"{tool[0]}, or a package that it needs, is not installed")
    (folder / CLIENTS[client]).write_text(run("client", client).stdout)
    source = shutil.copy(stem.with_suffix(suffix), folder)
    if language in ("js", "r"):
        return [*tool, str(source)]
    subprocess.run([*tool, "-o", folder / stem.name, source], check=True)
    return [str(folder / stem.name)]
