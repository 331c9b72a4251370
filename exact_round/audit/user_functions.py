"""A user's promise, conjecture or quantity: load it, call it, and blame it for its own faults."""

import importlib
import importlib.util
import os
import re
import reprlib
import sys
import traceback
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType
from typing import Any, cast

from exact_round.errors import InputError
from exact_round.model.fields import unknown
from exact_round.model.guarantees import Guarantee, verdict

REFERENCE = re.compile(r"(.+\.py|\w[\w.-]*):[\w.]+")


@dataclass(frozen=True)
class UserFunction:
    """A function that was given to `option`, and the name of its line in a verdict.

    In each call, `on` gives the words that say which input an error is about.
    """

    option: str
    name: str
    function: Callable[..., Any]

    def call(self, on: Callable[[], str], *arguments: Any) -> Any:
        """Its answer. Its own fault is an error, and no verdict on what it judges."""
        try:
            return self.function(*arguments)
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)[1:]
            own = [frame for frame in frames if frame.filename == frames[0].filename]
            place = f"{Path(own[-1].filename).name}, line {own[-1].lineno}" if own else "the call itself"
            raise self.error(on, f"{type(error).__name__}: {error} ({place})") from None

    def verdict(self, on: Callable[[], str], parameters: str, *arguments: Any) -> Guarantee:
        """Whether it is true. If it answers with a `Guarantee`, that one's witness is kept."""
        answer = self.call(on, *arguments)
        found = verdict(self.name, f"your {self.option.lstrip('-')}", f"{self.name}({parameters}) is true", [])
        if isinstance(answer, Guarantee):
            return replace(found, holds=answer.holds, witness=answer.witness)
        # NumPy's booleans are no `bool`.
        if not isinstance(answer.item() if getattr(answer, "ndim", None) == 0 else answer, bool):
            raise self.error(on, f"it must return True or False, not {reprlib.repr(answer)}")
        return found if answer else replace(found, holds=False, witness={})

    def error(self, on: Callable[[], str], cause: str) -> InputError:
        return InputError(f"{self.option} {self.name}{on()}: {cause}")


def user_functions(option: str, given: Any, taken: Iterable[str] = ()) -> tuple[UserFunction, ...]:
    """None, one function or several. No two names are alike, and none is `taken`."""
    if given is None:
        return ()
    found, names = list[UserFunction](), set(taken)
    is_several = isinstance(given, Iterable) and not (callable(given) or isinstance(given, str))
    for each in given if is_several else [given]:
        function = each if isinstance(each, UserFunction) else user_function(option, each)
        while function.name.lower() in names:
            function = replace(function, name=f"{function.name}-{len(found) + 1}")
        names.add(function.name.lower())
        found.append(function)
    return tuple(found)


def user_function(option: str, given: Any) -> UserFunction:
    """A function, itself or as MODULE:FUNC."""
    function = load_function(given, option) if isinstance(given, str) else given
    if not callable(function):
        raise InputError(f"{option} takes a function, or its name as MODULE:FUNC")
    stem = given.rpartition(":")[2] if isinstance(given, str) else getattr(given, "__name__", "")
    return UserFunction(option, stem if stem.replace(".", "").isidentifier() else option.lstrip("-"), function)


def split_reference(reference: str, option: str) -> tuple[str, str]:
    """The file or module, and the function's name."""
    source, _, name = reference.rpartition(":")
    if not REFERENCE.fullmatch(reference):
        raise InputError(f"{option} takes FILE.py:FUNCTION or package.module:FUNCTION, not {reference!r}")
    if source.endswith(".py") and not Path(source).is_file():
        raise InputError("cannot be read: there is no such file", source=source)
    return source, name


def load_function(reference: str, option: str) -> Callable[..., Any]:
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
    return cast(Callable[..., Any], found)


def _from_file(path: Path) -> ModuleType:
    # Under its own name, processes that it starts can import it too.
    name = path.stem if path.stem.isidentifier() and path.stem not in sys.modules else f"_sampler_{path.stem}"
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or spec.loader is None:
        raise ImportError("not a Python file")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
