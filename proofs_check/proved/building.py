"""Check the proofs, extract the checker from them, and compile it into the user's cache."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path

HERE = Path(__file__).parent
THEORIES = HERE.parent / "theories"
REQUIRE = re.compile(r"From ExactRound\.(\w+) Require (?:Import )?([^.]*)\.")
SHELL = "reading.ml", "instances.ml", "main.ml"
NEEDS = (
    "the build needs Coq 8.16, MathComp 1.15 and OCaml. On Debian 12: apt-get install make coq libcoq-mathcomp-algebra "
    "libcoq-mathcomp-algebra-tactics libzarith-ocaml-dev libyojson-ocaml-dev"
)


class Unavailable(Exception):
    """The proved checker cannot be built or run here."""


def theories() -> list[Path]:
    """The Coq files that the checker's theorems need."""
    found = [THEORIES / "Checker" / "Theorems.v"]
    for path in found:
        for folder, names in REQUIRE.findall(path.read_text(encoding="utf-8")):
            found += {THEORIES / folder / f"{name}.v" for name in names.split()}.difference(found)
    return sorted(found)


def program() -> Path:
    """Where the built checker belongs. Its name is a hash of its sources, so an outdated one is never run."""
    digest = sha256()
    for path in *theories(), *(HERE / name for name in ("Extract.v", *SHELL)):
        digest.update(sha256(path.read_bytes()).digest())
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(cache, "exact-round", f"proved-checker-{digest.hexdigest()[:16]}").absolute()


def build(compiled: Path | None = None) -> Path:
    """Build the checker and return its path. Coq files that are up to date in the folder `compiled` are reused."""
    libraries = ["ocamlfind", "query", "zarith", "yojson"]
    has_tools = all(map(shutil.which, ("make", "coqc", "coq_makefile", "ocamlfind")))
    if not has_tools or subprocess.run(libraries, capture_output=True).returncode:
        raise Unavailable(NEEDS)
    if compiled and not compiled.is_dir():
        raise Unavailable(f"{compiled} is not a folder")
    target = program()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
            _compile(Path(scratch), compiled).replace(target)
    except OSError as error:
        raise Unavailable(f"the build cannot use {error.filename}: {error.strerror}") from None
    return target


def _compile(scratch: Path, compiled: Path | None) -> Path:
    proofs = scratch / "proofs"
    for path in (files := theories()):
        folder = proofs / path.parent.name
        folder.mkdir(parents=True, exist_ok=True)
        earlier = list(compiled.glob(f"{folder.name}/{path.stem}.*")) if compiled else []
        if any(each.name == path.name and each.read_bytes() == path.read_bytes() for each in earlier):
            for each in earlier:
                shutil.copy2(each, folder)  # With its date, by which `make` tells what is up to date.
        else:
            shutil.copyfile(path, folder / path.name)
    for name in "Extract.v", *SHELL:
        shutil.copyfile(HERE / name, scratch / name)
    names = [path.relative_to(THEORIES).as_posix() for path in files]
    _run(["coq_makefile", "-Q", ".", "ExactRound", "-arg", "-w", "-arg", "-all", *names, "-o", "Makefile"], proofs)
    _run(["make"], proofs)
    assumptions = _run(["coqc", "-q", "-w", "-all", "-Q", "proofs", "ExactRound", "Extract.v"], scratch)
    if assumptions != "Closed under the global context":
        raise Unavailable(f"the build failed: the checker's theorem rests on an assumption. {assumptions}")
    compiler = ["ocamlfind", "ocamlopt", "-w", "-a", "-package", "zarith,yojson,str", "-linkpkg"]
    _run([*compiler, "checker.mli", "checker.ml", *SHELL, "-o", "checker"], scratch)
    return scratch / "checker"


def _run(command: Sequence[str], folder: Path) -> str:
    outcome = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if outcome.returncode:
        raise Unavailable(f"the build failed: {' '.join(outcome.stderr.split())[:600]} ({NEEDS})")
    return " ".join(outcome.stdout.split())
