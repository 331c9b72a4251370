"""Load a sampler named as FILE.py:FUNCTION or module:FUNCTION."""

import importlib
import importlib.util
import sys
from contextlib import redirect_stdout
from pathlib import Path
from types import ModuleType

from exact_round.errors import InputError
from exact_round.oracle.subject.calls import Sampler
from exact_round.problems.fields import unknown


def load_sampler(reference: str) -> Sampler:
    """Run the file as a module, with its folder on the path as when Python runs it, and take the function."""
    source, _, name = reference.rpartition(":")
    if not source or not name:
        raise InputError(f"--sampler takes FILE.py:FUNCTION, not {reference!r}")
    if source.endswith(".py") and not Path(source).is_file():
        raise InputError("cannot be read: there is no such file", source=source)
    try:
        with redirect_stdout(sys.stderr):
            module = _from_file(Path(source)) if source.endswith(".py") else importlib.import_module(source)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot be loaded: {type(error).__name__}: {error}", source=source) from None
    function: Sampler | None = getattr(module, name, None)
    if not callable(function):
        functions = (key for key, value in vars(module).items() if callable(value) and not key.startswith("_"))
        raise InputError(unknown("function", name, functions), source=source)
    return function


def _from_file(path: Path) -> ModuleType:
    sys.path.insert(0, str(path.resolve().parent))
    spec = importlib.util.spec_from_file_location(f"_sampler_{path.stem}", path)
    if spec is None or spec.loader is None:
        raise ImportError("not a Python file")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
