"""The `proofs-check` command. `verify` needs only the standard library, unless it is given `--proved`."""

import argparse
import gc
import io
import json
import os
import sys
import textwrap
import threading
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple, TextIO

from proofs_check.checker.problems import CHECKERS
from proofs_check.checker.reading import MAX_BYTES, Malformed, Rejected
from proofs_check.checker.verify import Verdict, verify
from proofs_check.proved.building import Unavailable, build
from proofs_check.proved.running import COVERED, built, confirm


class Answer(NamedTuple):
    """The exit code, the JSON object, and the lines for a person."""

    code: int
    data: Mapping[str, object]
    lines: Sequence[str] = ()


COINS = {
    "sha256": "Every branch is the one that the seed gives.",
    "cost": "Every branch is the one that the cost rule gives.",
    "external": "The coins were not replayed: each step is legal, but nothing shows how its branch was chosen.",
}


def _verify(certificate: str, proved: bool) -> Answer:
    name = "standard input" if certificate == "-" else certificate
    try:
        checker = built() if proved else None
        content = _read(certificate)
        verdict = verify(content)
        if checker:
            confirm(checker, content, verdict.guarantees)
    except Rejected as rejection:
        fields = {"verified": False, "step": rejection.step, "rule": rejection.rule, "cause": rejection.cause}
        return Answer(1, fields, [f"{name}: REJECTED: {rejection}"])
    except (Malformed, Unavailable) as error:
        return Answer(2, {"verified": False, "error": f"{name}: {error}"})
    data = {"verified": True, **asdict(verdict)}
    lines = [f"{name}: verified ({verdict.problem}).", *_shown(verdict)]
    if proved:
        data["proved"] = True
        lines.append("The checker that is proved in Coq accepts it too.")
        if verdict.seed is not None and verdict.status == "solved":
            lines.append("Only the ordinary checker replayed the seed's coins and worked out the hashes.")
    return Answer(0, data, lines)


def _shown(verdict: Verdict) -> Iterator[str]:
    """What a certificate shows, what ties it to a published seed, plan and assignment, and what is left to confirm."""
    if verdict.status == "infeasible":
        yield "The proof shows that the instance is infeasible."
        return
    if verdict.lp_checked:
        yield "The LP's proof holds."
    yield f"Steps checked: {verdict.steps:,}. {COINS[verdict.coins]}"
    for key in verdict.not_checked:
        yield f"The value of {key} was not checked. {CHECKERS[verdict.problem].caveats[key]}"
    result = "The rest of the result" if verdict.not_checked else "The result"
    yield f"{result} follows, and these guarantees hold: {', '.join(verdict.guarantees)}."
    if verdict.improved_checked:
        yield "The improved answer keeps every constraint, and has the value stated."
    yield f"Seed: {'none' if verdict.seed is None else verdict.seed}"
    yield f"Plan's digest: {verdict.digest or 'none, as the run was not drawn from an announced plan'}"
    yield f"Assignment's fingerprint: {verdict.fingerprint}"
    if verdict.seed is None:
        return
    yield (
        "A certificate alone does not show that the draw was fair, or that the seed came after the instance was fixed."
    )
    choices = "the directions of the steps"
    if not verdict.digest:
        choices = f"the order of the rows, one of several optimal points, or {choices}"
    yield f"Whoever knew the seed could have chosen {choices}, and the certificate would still verify."
    if verdict.digest:
        yield "To confirm the draw, run `exact-round check PLAN ASSIGNMENT --seed N --digest D`."
    else:
        yield "For a draw that others can confirm, announce a plan first, with `exact-round solve --announce`."


def _read(path: str) -> bytes:
    try:
        with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as file:
            content = bytearray()
            while max(len(content), os.fstat(file.fileno()).st_size) <= MAX_BYTES:
                if not (chunk := file.read(2**24)):
                    return bytes(content)
                content += chunk
    except OSError as error:
        raise Malformed(f"cannot be read: {error.strerror}") from None
    raise Malformed(f"the file is larger than the limit of {MAX_BYTES // 2**30} GiB")


def _build(compiled: Path | None) -> Answer:
    try:
        path = str(build(compiled))
    except Unavailable as error:
        return Answer(2, {"built": False, "error": str(error)})
    return Answer(0, {"built": True, "path": path}, [f"The proofs hold with no axiom. The checker is built: {path}"])


def _wrapped(head: str, text: str) -> list[str]:
    return textwrap.wrap(text, 120, initial_indent=head, subsequent_indent=" " * len(head))


def _lemmas() -> Answer:
    from proofs_check.claims import VERSION, headline, table, tally
    from proofs_check.statuses import COQ, NOW, SUITE, Kind

    rows = table()
    passed = not any(row.has(Kind.FAILED) for row in rows)
    lines = [*headline(rows), VERSION, "", f"{'Claim':<16}{'Status':<22}{'Basis':<14}What, and how far", "-" * 120]
    for row in rows:
        for index, (status, scope, basis) in enumerate(row.statuses):
            lines += _wrapped(f"{'' if index else row.claim:<16}{status:<22}{basis:<14}", scope)
    count = sum(len(row.identities) for row in rows)
    lines += [
        "",
        f"Only the rows marked {NOW!r} were established just now. The tests check those marked {SUITE!r}.",
        f"`{COQ}` checks the theorems in Coq. They are about a model of the walk, not about the Python code.",
        "No running time is proved. docs/reference/proofs.md lists everything else that rests on argument alone.",
        f"SymPy expanded {count} identities to zero; --json lists them." if passed else "A check FAILED.",
    ]
    return Answer(
        int(not passed), {"holds": passed, "counts": tally(rows), "claims": [row.to_json() for row in rows]}, lines
    )


def _errata() -> Answer:
    from proofs_check.claims import VERSION
    from proofs_check.errata import demonstrate

    found = demonstrate()
    holds = all(erratum.demonstrated for erratum in found)
    lines = [VERSION, ""]
    for erratum in found:
        lines += _wrapped(f"{erratum.name} ({erratum.claim}, {erratum.status}): ", erratum.title)
        lines += _wrapped("  claimed   ", erratum.printed)
        for fact, true in erratum.facts:
            lines += _wrapped("  computed  " if true else "  NOT SO    ", fact)
        lines.append("")
    lines.append(
        "Every entry is demonstrated. docs/reference/errata.md has the repairs." if holds else "A demonstration FAILED."
    )
    return Answer(int(not holds), {"holds": holds, "errata": [erratum.to_json() for erratum in found]}, lines)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="proofs-check",
        description="Recheck runs of exact-round, and the paper itself, with none of the solver's code.",
        epilog="Exit codes: 0 all holds; 1 a check failed; 2 bad input or usage, a limit reached, or no verdict.",
    )
    commands = parser.add_subparsers(dest="command", required=True)

    def add(name: str, run: Callable[..., Answer], job: str, more: str) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=job, description=f"{job} {more}", epilog=parser.epilog)
        command.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
        command.set_defaults(command=run)
        return command

    more = (
        "It checks the LP's proof, every step and the guarantees, and prints the seed, the plan's digest and the "
        "assignment's fingerprint. It does not show that a draw was fair: `exact-round check` confirms that, "
        "from an announced plan."
    )
    option = add("verify", _verify, "Recheck the certificate of one run.", more).add_argument
    option("certificate", help="the file that `exact-round solve --certificate` wrote, or - for standard input")
    proved = "then also run the checker that is proved in Coq, which `proofs-check build` builds"
    option("--proved", action="store_true", help=f"{proved}. It covers {COVERED}. Anything else exits 2")
    more = (
        "It checks the Coq proofs, extracts the checker to OCaml, and compiles it into the folder exact-round of "
        "$XDG_CACHE_HOME or ~/.cache. It needs Coq and OCaml, and names the packages if they are missing."
    )
    option = add("build", _build, "Build the checker that `verify --proved` runs.", more).add_argument
    option("--compiled", type=Path, metavar="FOLDER", help="reuse the compiled Coq files in FOLDER, to save time")
    more = "The algebraic steps are proved while the command runs, with SymPy."
    add("lemmas", _lemmas, "List every claim of the paper with how far it is established.", more)
    more = "Each sets what is printed beside a computed example. Only those marked refuted make a claim false."
    add("errata", _errata, "Demonstrate the errors in the paper.", more)
    return parser


@contextmanager
def _ticking() -> Iterator[None]:
    """On a terminal, show how long the work has been going."""
    done = threading.Event()

    def tick() -> None:
        seconds = 0
        while not done.wait(1):
            seconds += 1
            print(f"\rChecking: {seconds} s", end="", file=sys.stderr, flush=True)
        if seconds:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    ticker = threading.Thread(target=tick if sys.stderr.isatty() else None)
    ticker.start()
    try:
        yield
    finally:
        done.set()
        ticker.join()


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def _discard(stream: TextIO) -> None:
    """Give up on a stream that cannot be written, so that Python does not try again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _no_verdict(cause: str) -> int:
    try:
        print(f"error: {cause}", file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)
    return 2


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code."""
    options = vars(_parser().parse_args(arguments))
    command: Callable[..., Answer] = options.pop("command")
    as_json = options.pop("json")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # A large certificate is millions of objects with no cycles among them, which the collector would only rescan.
    gc.disable()
    try:
        with _ticking():
            code, data, lines = command(**options)
        if "error" in data:
            print(f"error: {_printable(str(data['error']))}", file=sys.stderr)
        for line in [json.dumps(data)] if as_json else lines:
            print(_printable(line))
        print(end="", flush=True)
        return code
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    except MemoryError:
        return _no_verdict("out of memory")
    except BrokenPipeError:
        _discard(sys.stdout)
        return 141
    except OSError as error:
        _discard(sys.stdout)
        return _no_verdict(f"no answer could be given: {error.strerror}")
    except Exception:  # Python's own exit code would be 1, which says that the certificate is false.
        return _no_verdict(f"this is a bug in proofs-check. Please report it.\n{traceback.format_exc()}")
    finally:
        gc.enable()
