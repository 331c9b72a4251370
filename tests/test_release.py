"""A program that follows the manual of release 83fd69d keeps working. Its file has the names that the manual shows."""

import dataclasses
import inspect
import json
import pkgutil
import re
import subprocess
import sys

from support import FIXTURES, ROOT, run

from exact_round.cli import main

RELEASE = json.loads((ROOT / "tests" / "releases" / "83fd69d.json").read_text())
FOOTNOTE = FIXTURES / "footnote.json"


def named(dotted):
    return pkgutil.resolve_name(dotted.replace(".", ":", 1))


def proofs_check(*args):
    return subprocess.run([sys.executable, "-m", "proofs_check", *args], capture_output=True, text=True).stdout


def test_every_call_still_binds():
    for name, old in RELEASE["functions"].items():
        signature = inspect.signature(named(name))
        assert list(signature.parameters)[: len(old["positional"])] == old["positional"], name
        signature.bind(*old["positional"], **dict.fromkeys(old["named"]))
        signature.bind(**dict.fromkeys(old["required"]))


def test_no_member_is_lost():
    for name, members in RELEASE["classes"].items():
        kind = named(name)
        fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
        assert set(members) <= {*dir(kind), *fields}, name


def test_no_option_is_lost():
    for command, flags in RELEASE["flags"].items():
        if command in main.commands:
            now = [flag for option in main.commands[command].params for flag in option.opts + option.secondary_opts]
        else:
            now = re.findall(r"--[\w-]+", proofs_check(command, "--help"))
        assert set(flags) <= set(now), command


def test_no_json_field_is_lost(tmp_path):
    result, certificate, code = (tmp_path / name for name in ("result.json", "certificate.json", "code.py"))
    result.write_text('{"rounded": [1, 0, 0, 1]}')
    code.write_text("f = lambda instance, rng: rng.choice([[1, 0, 0, 1], [0, 1, 1, 0]])")
    commands = {
        "solve": [FOOTNOTE, "--certificate", certificate],
        "sample": [FOOTNOTE, "--count", 1],
        "audit": [FOOTNOTE],
        "lottery": [FOOTNOTE],
        "check": [FOOTNOTE, result],
        "test": [FOOTNOTE, "--sampler", f"{code}:f"],
        "corpus": ["--problem", "bipartite"],
        "sweep": ["--problem", "bipartite", "--edges", 1],
    }
    printed = {command: run(command, *args, "--json").stdout for command, args in commands.items()}
    printed["verify"] = proofs_check("verify", certificate, "--json")
    for command, fields in RELEASE["json"].items():
        assert set(fields) <= json.loads(printed[command]).keys(), command
