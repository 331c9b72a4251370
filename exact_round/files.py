"""Files are written whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from exact_round.errors import InputError


def check_targets(targets: Iterable[str | None], sources: Iterable[str] = ()) -> None:
    """Before long work: refuse a target that cannot be written, or that would replace an input or another target."""
    taken = {os.path.realpath(source) for source in sources if source != "-"}
    for target in targets:
        if target is None:
            continue
        real = os.path.realpath(target)
        if target in ("", "-") or os.path.isdir(real):
            raise InputError("cannot be written: give the name of a file", source=target or "''")
        if real in taken:
            raise InputError("cannot be written: this run already reads or writes that file", source=target)
        if not os.path.isdir(os.path.dirname(real)):
            raise InputError("cannot be written: its folder does not exist", source=target)
        taken.add(real)


def write_whole(target: str, chunks: Iterable[str], encoding: str = "utf-8") -> None:
    """Write beside `target`, then rename. On any failure or interruption, what was there stays."""
    path = Path(os.path.realpath(target))
    # A device or a pipe cannot be replaced, only written to.
    direct = os.path.exists(target) and not os.path.isfile(target)
    draft = Path(target) if direct else path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.part")
    try:
        with open(draft, "w", encoding=encoding, newline="") as file:
            file.writelines(chunks)
            if not direct:
                file.flush()
                os.fsync(file.fileno())
        if not direct:
            if path.exists():
                shutil.copymode(path, draft)
            draft.replace(path)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", source=target) from None
    finally:
        if not direct and os.path.exists(draft):
            draft.unlink()


def encoding_for(texts: Iterable[str]) -> str:
    """The encoding of a CSV file with these texts. Excel reads UTF-8 only after a byte-order mark."""
    return "utf-8" if all(map(str.isascii, texts)) else "utf-8-sig"
