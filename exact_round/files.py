"""The one place that reads and writes the user's files.

A file is written whole or not at all. It never replaces a plan, source code or a file that was read, and it
is no more readable than the files that were read.
"""

import codecs
import os
import re
import secrets
import signal
import stat
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path

from exact_round.errors import InputError

MAX_BYTES = 512 * 2**20
_READ = "cannot be written: this run reads that file"
_SOURCE_CODE = (".py", ".c", ".h", ".cc", ".cpp", ".hpp", ".rs", ".js", ".mjs", ".r", ".jl", ".go", ".java", ".sh")
"""A file with such an ending is never replaced, since a sampler's own process may have loaded it unseen."""


@dataclass
class _Ledger:
    """The files that have been read, and the names of those that are still to be written."""

    inputs: dict[tuple[int, ...], os.stat_result] = field(default_factory=dict)
    gates: dict[tuple[Path, int], os.stat_result] = field(default_factory=dict)
    """What a reader of the inputs must get past: each file or pipe, and the folders above it."""
    targets: list[str] = field(default_factory=list)


_COMMAND = ContextVar[_Ledger | None]("command", default=None)
_PROGRAM = _Ledger()
"""Outside a command, all that the program has read counts as its input."""


@contextmanager
def one_command() -> Iterator[None]:
    """Hold the files that are written in this block to those that are read in it."""
    token = _COMMAND.set(_Ledger())
    try:
        yield
    finally:
        _COMMAND.reset(token)


def read_bytes(path: str) -> bytes:
    """The content of a file, or of standard input for "-". No output may then replace it."""
    note_input(path)
    too_large = InputError(f"the file is larger than the limit of {MAX_BYTES // 2**20} MiB")
    try:
        if path == "-":
            content = sys.stdin.buffer.read(MAX_BYTES + 1)
        elif os.stat(path).st_size > MAX_BYTES:
            raise too_large
        else:
            with open(path, "rb") as file:
                content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(content) > MAX_BYTES:
        raise too_large
    return content


def note_input(path: str) -> None:
    """Protect a file that something else reads, such as a program under test. A word that names no file is harmless."""
    ledger = _COMMAND.get() or _PROGRAM
    with suppress(OSError, ValueError):
        if not stat.S_ISDIR((own := os.stat(0 if path == "-" else path)).st_mode):
            real = Path(os.path.realpath("/dev/stdin" if path == "-" else path))
            ledger.gates[real, own.st_ino] = own
            ledger.gates |= {(folder, 0): folder.stat() for folder in real.parents}
    if status := _regular(0 if path == "-" else path):
        ledger.inputs[_identity(status)] = status
        for target in ledger.targets:
            if _is_same(target, status):
                raise InputError(_READ, source=target)


def check_targets(targets: Iterable[str | None], sources: Iterable[str] = ()) -> None:
    """Before long work: refuse what `write_whole` would, and one name for two outputs.

    The `sources` are noted as inputs. Within `one_command`, an input that is opened later is refused as it is opened.
    """
    for source in sources:
        note_input(source)
    named = [target for target in targets if target is not None]
    for place, target in enumerate(named):
        _check(target)
        if os.path.realpath(target) in map(os.path.realpath, named[:place]):
            raise InputError("cannot be written: this run already writes that file", source=target)
    if command := _COMMAND.get():
        command.targets += named


def write_whole(target: str, chunks: Iterable[str], encoding: str = "utf-8") -> None:
    """Write beside `target`, then rename. On any failure or interruption, what was there stays."""
    _check(target)
    _write(target, codecs.iterencode(chunks, encoding), private=False)


def check_plan_target(target: str) -> None:
    """Before long work: refuse what `write_plan` would."""
    if not _held_plan(target):
        check_targets([target])


def write_plan(target: str, text: str) -> str | None:
    """Write a plan that only its owner can read. An earlier plan is first copied, and the copy's name is returned."""
    kept = None
    if earlier := _held_plan(target):
        kept = str(Path(target).with_stem(f"{Path(target).stem}.{sha256(earlier).hexdigest()[:8]}"))
        if _held_plan(kept) != earlier:
            _check(kept)
        _write(kept, [earlier], private=True)
    else:
        _check(target)
    _write(target, [text.encode()], private=True)
    return kept


def encoding_for(texts: Iterable[str]) -> str:
    """The encoding of a CSV file with these texts. Excel reads UTF-8 only after a byte-order mark."""
    return "utf-8" if all(map(str.isascii, texts)) else "utf-8-sig"


def _regular(file: str | int) -> os.stat_result | None:
    try:
        status = os.stat(file)
    except (OSError, ValueError):
        return None
    return status if stat.S_ISREG(status.st_mode) else None


def _identity(status: os.stat_result) -> tuple[int, ...]:
    """The time is included because a new file may get the inode of a deleted one."""
    return status.st_dev, status.st_ino, status.st_mtime_ns


def _is_same(file: str | int, status: os.stat_result) -> bool:
    other = _regular(file)
    return other is not None and os.path.samestat(other, status)


def _check(target: str) -> None:
    real = os.path.realpath(target)
    if target in ("", "-") or os.path.isdir(real):
        raise InputError("cannot be written: give the name of a file", source=target or "''")
    if not os.path.isdir(os.path.dirname(real)):
        raise InputError("cannot be written: its folder does not exist", source=target)
    if not (status := _regular(target)):
        return
    if _identity(status) in (_COMMAND.get() or _PROGRAM).inputs:
        raise InputError(_READ, source=target)
    if Path(real).suffix.lower() in _SOURCE_CODE:
        raise InputError("cannot be written: it holds source code", source=target)
    if _held_plan(target):
        raise InputError("cannot be written: it holds a plan, which cannot be made again", source=target)


def _held_plan(target: str) -> bytes | None:
    """The content of a plan's file, in any encoding or layout. It has a salt and, unlike a certificate, no digest."""
    status = _regular(target)
    if not status or not 0 < status.st_size <= MAX_BYTES:
        return None
    try:
        content = Path(target).read_bytes()
    except OSError as error:
        raise InputError(f"cannot be replaced, as it cannot be read: {error.strerror}", source=target) from None
    fields = set(re.findall(rb'"(salt|digest)"\s*:\s*"[0-9a-f]{64}"', content.replace(b"\0", b"")))
    return content if fields == {b"salt"} else None


def _write(target: str, chunks: Iterable[bytes], private: bool) -> None:
    try:
        if (stream := _stream(target)) is None:
            _replace(Path(os.path.realpath(target)), chunks, private)
        else:
            sys.stdout.flush()
            with open(stream, "wb") as file:
                file.writelines(chunks)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", source=target) from None


def _stream(target: str) -> int | None:
    """A descriptor, if the target can only be added to: a device, a pipe, or a file that the shell has opened."""
    status = _regular(target)
    for descriptor in 1, 2:
        if status and _is_same(descriptor, status):
            return os.dup(descriptor)
    if os.path.exists(target) and (not status or re.match(r"/dev/fd/|/proc/\w+/fd/", os.path.abspath(target))):
        return os.open(target, os.O_WRONLY | os.O_APPEND)
    return None


def _replace(path: Path, chunks: Iterable[bytes], private: bool) -> None:
    draft = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.part")
    widest = 0o600 if private else _widest_mode(path, None)
    with _removed(draft), open(draft, "xb", opener=lambda name, flags: os.open(name, flags, widest & 0o666)) as file:
        made = draft.stat()
        mode = (_regular(str(path)) or made).st_mode & widest & _widest_mode(path, made.st_gid)
        if mode != stat.S_IMODE(made.st_mode):
            draft.chmod(mode)
        file.writelines(chunks)
        file.flush()
        os.fsync(file.fileno())
        file.close()
        draft.replace(path)


def _widest_mode(path: Path, group: int | None) -> int:
    """The most that a file of this group may allow, if nobody is to read it who cannot read every input."""
    mode = 0o777
    for (gate, _), status in (_COMMAND.get() or _PROGRAM).gates.items():
        others, members = (stat.S_IXOTH, stat.S_IXGRP) if stat.S_ISDIR(status.st_mode) else (stat.S_IROTH, stat.S_IRGRP)
        if not status.st_mode & others and gate not in path.parents:
            is_shared = status.st_mode & members and group in (None, status.st_gid)
            mode &= 0o770 if is_shared else 0o700
    return mode


@contextmanager
def _removed(draft: Path) -> Iterator[None]:
    """Leave no draft behind, even if a signal ends the program."""

    def end(number: int, frame: object) -> None:
        draft.unlink(missing_ok=True)
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    fatal = []
    if threading.current_thread() is threading.main_thread():
        endings = [each for each in signal.Signals if each.name in ("SIGTERM", "SIGHUP")]
        fatal = [number for number in endings if signal.getsignal(number) == signal.SIG_DFL]
    for number in fatal:
        signal.signal(number, end)
    try:
        yield
    finally:
        with suppress(OSError):
            draft.unlink()
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)
