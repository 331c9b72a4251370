"""Exit code 1 says that a certificate is false, so a command that gives no answer must not exit with it."""

import os
import subprocess
import sys

import pytest
from support import CLAIMS, ROOT

from proofs_check import cli

TRUE, FALSE = ROOT / "tests" / "stored" / "bipartite.json", CLAIMS / "forged-schedule-objective.json"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no device that is always full")
@pytest.mark.parametrize(
    ("arguments", "full"), [([TRUE], ["stdout"]), ([FALSE, "--json"], ["stdout", "stderr"]), (["absent"], ["stderr"])]
)
def test_a_full_disk_is_no_verdict(arguments, full):
    with open("/dev/full", "w") as disk:
        streams = {name: disk if name in full else subprocess.PIPE for name in ("stdout", "stderr")}
        outcome = subprocess.run([sys.executable, "-m", "proofs_check", "verify", *arguments], cwd=ROOT, **streams)
    assert outcome.returncode == 2
    assert "stderr" in full or outcome.stderr == b"error: no answer could be given: No space left on device\n"


def test_a_crash_is_no_verdict(monkeypatch, capsys):
    monkeypatch.setattr(cli, "verify", lambda content: 1 / 0)
    assert cli.main(["verify", str(TRUE)]) == 2
    assert "ZeroDivisionError" in capsys.readouterr().err
