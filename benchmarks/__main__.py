"""Run the benchmarks and print a Markdown table."""

import argparse
import compileall
import tempfile
from pathlib import Path

from benchmarks.cases import CASES, SUITES
from benchmarks.setting import Setting


def main() -> None:
    """Parse the arguments and run the cases."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, help="a folder whose orlib/ holds the OR-Library files")
    parser.add_argument("--openreview", type=Path, metavar="LIBRARY", help="a shared library that exports run_bvn")
    parser.add_argument("--only", nargs="+", choices=[*CASES, *SUITES], default=list(CASES), help="the cases to run")
    options = parser.parse_args()
    for path in options.data, options.openreview:
        if path and not path.exists():
            parser.error(f"{path} does not exist")
    # Installing a wheel does this, as it did for the peers.
    for package in "exact_round", "proofs_check":
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    print("| Work | Figure | Target | |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.only:
            for case in SUITES.get(name, [name]):
                CASES[case](Setting(options.data, options.openreview, Path(scratch)))


if __name__ == "__main__":
    main()
