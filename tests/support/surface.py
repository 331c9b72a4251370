"""What a program can rely on. Run as a script by a release's Python, it prints that release's file for `releases`."""

import dataclasses
import inspect
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from click.testing import CliRunner

import exact_round as er
import proofs_check
from exact_round.cli import main

FIXTURES = Path(__file__).parents[2] / "fixtures"
FOOTNOTE = str(FIXTURES / "footnote.json")
SEEDED = {
    "choose-two": [None],
    "footnote": [None],
    "fairness-cost": ["matching", "paper"],
    "outliers-long-tail": [None],
    "overlay-fanout": ["sharp", "paper"],
}


def parameters(function):
    """Those that can be given by position, in order; the others; and those that must be given."""
    found = list(inspect.signature(function).parameters.values())
    return {
        "positional": [p.name for p in found if p.kind is p.POSITIONAL_OR_KEYWORD],
        "named": [p.name for p in found if p.kind in (p.KEYWORD_ONLY, p.VAR_KEYWORD)],
        "required": [p.name for p in found if p.default is p.empty and p.kind is not p.VAR_KEYWORD],
    }


def public(package):
    """The parameters of each function and method, and the members of each class."""
    functions, classes = {}, {}
    for name in package.__all__:
        value, full = getattr(package, name), f"{package.__name__}.{name}"
        if not inspect.isclass(value):
            functions[full] = parameters(value)
            continue
        fields = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
        classes[full] = sorted(member for member in {*vars(value), *fields} if member[0] != "_")
        for member in classes[full]:
            if member not in fields and inspect.isroutine(getattr(value, member)) and callable(getattr(value, member)):
                functions[f"{full}.{member}"] = parameters(getattr(value, member))
    return functions, classes


def proofs(*args):
    return subprocess.run([sys.executable, "-m", "proofs_check", *args], capture_output=True, text=True).stdout


def json_fields():
    def keys(*args):
        return sorted(json.loads(CliRunner().invoke(main, [*args, "--json"]).stdout))

    with tempfile.TemporaryDirectory() as folder:
        result, certificate, code = (f"{folder}/{name}" for name in ("result.json", "certificate.json", "code.py"))
        Path(result).write_text('{"rounded": [1, 0, 0, 1]}')
        Path(code).write_text("f = lambda instance, rng: rng.choice([[1, 0, 0, 1], [0, 1, 1, 0]])")
        commands = {
            "solve": [FOOTNOTE, "--certificate", certificate],
            "sample": [FOOTNOTE, "--count", "1"],
            "audit": [FOOTNOTE],
            "lottery": [FOOTNOTE],
            "check": [FOOTNOTE, result],
            "test": [FOOTNOTE, "--sampler", f"{code}:f"],
            "corpus": ["--problem", "bipartite"],
            "sweep": ["--problem", "bipartite", "--edges", "1"],
        }
        found = {name: keys(name, *args) for name, args in commands.items()}
        return found | {"verify": sorted(json.loads(proofs("verify", certificate, "--json")))}


def draws():
    """Seeded outcomes of given points, by each walk."""
    tenths = [[(3 * i + 7 * j) % 9 + 1 for j in range(5)] for i in range(4)]
    cells = [(f"m{i}", f"j{j}", top) for i, row in enumerate(tenths) for j, top in enumerate(row)]
    edges = [{"machine": m, "job": j, "time": top % 4, "x": f"{top}/10"} for m, j, top in cells]
    given = {name: (er.load(FIXTURES / f"{name}.json"), methods) for name, methods in SEEDED.items()}
    given["matrix"] = er.bipartite([[f"{top}/10" for top in row] for row in tenths]), [None]
    given["matching"] = er.instance({"problem": "matching", "edges": edges}), ["walk", "prefix"]
    return {
        f"{name} {method}": ["".join(map(str, er.solve(data, seed=s, method=method).rounded)) for s in range(6)]
        for name, (data, methods) in given.items()
        for method in methods
    }


def surface():
    (functions, classes), (more_functions, more_classes) = public(er), public(proofs_check)
    flags = {
        name: sorted(
            flag for option in command.params for flag in option.opts + option.secondary_opts if flag[0] == "-"
        )
        for name, command in main.commands.items()
    }
    for name in "verify", "lemmas", "errata":
        flags[name] = sorted(set(re.findall(r"--[\w-]+", proofs(name, "--help"))))
    return {
        "functions": functions | more_functions,
        "classes": classes | more_classes,
        "flags": flags,
        "json": json_fields(),
        "draws": draws(),
    }


if __name__ == "__main__":
    blocks = []
    for kind, items in surface().items():
        lines = ",\n".join(f'  "{key}": {json.dumps(value)}' for key, value in items.items())
        blocks.append(f' "{kind}": {{\n{lines}\n }}')
    print("{\n" + ",\n".join(blocks) + "\n}")
