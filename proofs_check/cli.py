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

from proofs_check.checker.reading import MAX_BYTES, Malformed, Rejected
from proofs_check.checker.verify import Verdict, verify
from proofs_check.proved.building import Unavailable, build
from proofs_check.proved.running import NotCovered, built, proved_guarantees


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

NOT_CHECKED = {
    ("max-min", "bound"): "No allocation does better, but nothing shows that it is the LP's optimum.",
    (
        "overlay",
        "lp_value",
    ): "It is the optimum with logarithms rounded against the network, so a design may cost less.",
    ("overlay", "fractional"): "Logarithms were rounded in the network's favour; nothing shows that they had to be.",
    ("outliers", "fractional"): "It is feasible, but nothing shows that its expected cost is within (1+ε) × budget.",
}


COVERED = (
    "bipartite, matching, schedule, polytope, outliers, fair-outliers, "
    "max-min by the method additive, and overlay with weights and a given x"
)


def _verify(path: str, proved: bool) -> Answer:
    name = "standard input" if path == "-" else path
    try:
        checker = built() if proved else None
        verdict = verify(content := _read(path))
        if checker:
            _confirm(checker, content, verdict)
    except Rejected as rejection:
        fields = {"verified": False, "step": rejection.step, "rule": rejection.rule, "cause": rejection.cause}
        return Answer(1, fields, [f"{name}: REJECTED: {rejection}"])
    except (Malformed, Unavailable) as error:
        return Answer(2, {"verified": False, "error": f"{name}: {error}"})
    except NotCovered as error:
        cause = f"the ordinary checker verifies it, but --proved does not cover it: {error}. It covers {COVERED}."
        return Answer(2, {"verified": False, "error": f"{name}: {cause}"})
    lines = [f"{name}: verified ({verdict.problem})."]
    if verdict.status == "infeasible":
        lines.append("The proof shows that the instance is infeasible.")
    else:
        if verdict.lp_checked:
            lines.append("The LP's proof holds.")
        lines.append(f"Steps checked: {verdict.steps:,}. {COINS[verdict.coins]}")
        for key in verdict.not_checked:
            lines.append(f"The value of {key} was not checked. {NOT_CHECKED[verdict.problem, key]}")
        result = "The rest of the result" if verdict.not_checked else "The result"
        lines.append(f"{result} follows, and these guarantees hold: {', '.join(verdict.guarantees)}.")
        if verdict.improved_checked:
            lines.append("The improved answer keeps every constraint, and has the value stated.")
        lines += _about_the_draw(verdict)
    if not proved:
        return Answer(0, {"verified": True, **asdict(verdict)}, lines)
    lines.append("The checker that is proved in Coq accepts it too.")
    if verdict.seed is not None and verdict.status == "solved":
        lines.append("Only the ordinary checker replayed the seed's coins and worked out the hashes.")
    return Answer(0, {"verified": True, **asdict(verdict), "proved": True}, lines)


def _confirm(checker: Path, content: bytes, verdict: Verdict) -> None:
    """Reject a verified certificate unless the proved checker accepts it with the same guarantees."""
    bug = "The ordinary checker verifies it, so one of the two has a bug. Please report it, with the file."
    try:
        names = proved_guarantees(checker, content)
    except Rejected as rejection:
        raise Rejected(rejection.rule, f"{rejection.cause}. {bug}", rejection.step) from None
    if sorted(names) != sorted(verdict.guarantees):
        raise Rejected("guarantee", f"the proved checker finds these: {', '.join(names)}. {bug}")


def _build(compiled: Path | None) -> Answer:
    try:
        path = build(compiled)
    except Unavailable as error:
        return Answer(2, {"built": False, "error": str(error)})
    return Answer(
        0, {"built": True, "path": str(path)}, [f"The proofs hold with no axiom. The checker is built: {path}"]
    )


def _about_the_draw(verdict: Verdict) -> list[str]:
    """What ties a run to a published seed, plan and assignment, and what is left to confirm."""
    lines = [
        f"Seed: {'none' if verdict.seed is None else verdict.seed}",
        f"Plan's digest: {verdict.digest or 'none, as the run was not drawn from an announced plan'}",
        f"Assignment's fingerprint: {verdict.fingerprint}",
    ]
    if verdict.seed is None:
        return lines
    choices = "the order of the rows, one of several optimal points, or the directions of the steps"
    advice = "For a draw that others can confirm, announce a plan first, with `exact-round solve --announce`."
    if verdict.digest:
        choices = "the directions of the steps"
        advice = "To confirm the draw, run `exact-round check PLAN ASSIGNMENT --seed N --digest D`."
    return [
        *lines,
        "A certificate alone does not show that the draw was fair, or that the seed came after the instance was fixed.",
        f"Whoever knew the seed could have chosen {choices}, and the certificate would still verify.",
        advice,
    ]


def _read(path: str) -> bytes:
    try:
        with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as file:
            if os.fstat(file.fileno()).st_size <= MAX_BYTES:
                content = bytearray()
                while len(content) <= MAX_BYTES:
                    if not (chunk := file.read(2**24)):
                        return bytes(content)
                    content += chunk
    except OSError as error:
        raise Malformed(f"cannot be read: {error.strerror}") from None
    raise Malformed(f"the file is larger than the limit of {MAX_BYTES // 2**30} GiB")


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
    for name, job, more in (
        (
            "verify",
            "Recheck the certificate of one run.",
            "It checks the LP's proof, every step and the guarantees, and prints the seed, the plan's digest and the "
            "assignment's fingerprint. It does not show that a draw was fair: `exact-round check` confirms that, "
            "from an announced plan.",
        ),
        (
            "build",
            "Build the checker that `verify --proved` runs.",
            "It checks the Coq proofs, extracts the checker to OCaml, and compiles it into the folder exact-round of "
            "$XDG_CACHE_HOME or ~/.cache. It needs Coq and OCaml, and names the packages if they are missing.",
        ),
        (
            "lemmas",
            "List every claim of the paper with how far it is established.",
            "The algebraic steps are proved while the command runs, with SymPy.",
        ),
        (
            "errata",
            "Demonstrate the errors in the paper.",
            "Each sets what is printed beside a computed example. Only those marked refuted make a claim false.",
        ),
    ):
        command = commands.add_parser(name, help=job, description=f"{job} {more}", epilog=parser.epilog)
        command.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
        if name == "verify":
            command.add_argument(
                "certificate", help="the file that `exact-round solve --certificate` wrote, or - for standard input"
            )
            command.add_argument(
                "--proved",
                action="store_true",
                help=f"then also run the checker that is proved in Coq, which `proofs-check build` builds. It covers "
                f"{COVERED}. Anything else exits 2",
            )
        if name == "build":
            command.add_argument(
                "--compiled", type=Path, metavar="FOLDER", help="reuse the compiled Coq files in FOLDER, to save time"
            )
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
    options = _parser().parse_args(arguments)
    commands: dict[str, Callable[[], Answer]] = {
        "verify": lambda: _verify(options.certificate, options.proved),
        "build": lambda: _build(options.compiled),
        "lemmas": _lemmas,
        "errata": _errata,
    }
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # A large certificate is millions of objects with no cycles among them, which the collector would only rescan.
    gc.disable()
    try:
        with _ticking():
            code, data, lines = commands[options.command]()
        if "error" in data:
            print(f"error: {_printable(str(data['error']))}", file=sys.stderr)
        for line in [json.dumps(data)] if options.json else lines:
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
