"""Load a sampler named as FILE.py:FUNCTION or package.module:FUNCTION."""

import importlib
import importlib.util
import os
import re
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from exact_round.errors import InputError
from exact_round.model.fields import unknown
from exact_round.oracle.subject.signature import Sampler

REFERENCE = re.compile(r"(.+\.py|\w[\w.-]*):[\w.]+")


def split_reference(reference: str, option: str = "--sampler") -> tuple[str, str]:
    """The file or module, and the function's name."""
    source, _, name = reference.rpartition(":")
    if not REFERENCE.fullmatch(reference):
        raise InputError(f"{option} takes FILE.py:FUNCTION or package.module:FUNCTION, not {reference!r}")
    if source.endswith(".py") and not Path(source).is_file():
        raise InputError("cannot be read: there is no such file", source=source)
    return source, name


def load_sampler(reference: str, option: str = "--sampler") -> Sampler:
    """Import a module, from the current folder too; or run a file, with its folder on the path as Python does."""
    source, name = split_reference(reference, option)
    sys.path.insert(0, str(Path(source).resolve().parent) if source.endswith(".py") else os.getcwd())
    try:
        found: Any = _from_file(Path(source)) if source.endswith(".py") else importlib.import_module(source)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot be loaded: {type(error).__name__}: {error}", source=source) from None
    for part in name.split("."):
        holder, found = found, getattr(found, part, None)
        if found is None:
            break
    if not callable(found):
        functions = (key for key in dir(holder) if not key.startswith("_") and callable(getattr(holder, key, None)))
        raise InputError(unknown("function", part, functions), source=source)
    function: Sampler = found
    return function


def _from_file(path: Path) -> ModuleType:
    # Under its own name, processes that it starts can import it too.
    name = path.stem if path.stem.isidentifier() and path.stem not in sys.modules else f"_sampler_{path.stem}"
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or spec.loader is None:
        raise ImportError("not a Python file")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
