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
SHELL = "reading.ml", "instances.ml", "main.ml"
PACKAGES = "coq libcoq-mathcomp-algebra libcoq-mathcomp-algebra-tactics libzarith-ocaml-dev libyojson-ocaml-dev"


class Unavailable(Exception):
    """The proved checker cannot be built or run here."""


def theories() -> list[Path]:
    """The Coq files that the checker's theorems need. `check.sh` wants each file of statements with its theorems."""
    names, found = ["TheoremsChecker"], {}
    for name in names:
        if name not in found and (path := THEORIES / f"{name}.v").is_file():
            found[name] = path
            for required in re.findall(r"From ExactRound Require ([^.]*)\.", path.read_text(encoding="utf-8")):
                names += required.split()
            names.append(name.replace("Statements", "Theorems"))
    return sorted(found.values())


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
    has_tools = all(map(shutil.which, ("sh", "make", "coqc", "ocamlfind")))
    if not has_tools or subprocess.run(libraries, capture_output=True).returncode:
        raise Unavailable(f"the build needs Coq 8.16 and OCaml. On Debian 12: apt-get install make {PACKAGES}")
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
    sources, proofs = scratch / "sources", scratch / "proofs"
    sources.mkdir()
    proofs.mkdir()
    for path in theories():
        shutil.copy(path, sources)
        for earlier in compiled.glob(f"{path.stem}.*") if compiled else ():
            shutil.copy2(earlier, proofs)
    for name in "Extract.v", *SHELL:
        shutil.copy(HERE / name, scratch)
    _run(["sh", THEORIES / "check.sh", sources, proofs], scratch)
    _run(["coqc", "-q", "-w", "-all", "-Q", proofs, "ExactRound", "Extract.v"], scratch)
    compiler = ["ocamlfind", "ocamlopt", "-w", "-a", "-package", "zarith,yojson,str", "-linkpkg"]
    _run([*compiler, "checker.mli", "checker.ml", *SHELL, "-o", "checker"], scratch)
    return scratch / "checker"


def _run(command: Sequence[str | Path], folder: Path) -> None:
    outcome = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if outcome.returncode:
        raise Unavailable(f"the build failed: {' '.join(outcome.stderr.split())[-600:]}")
