"""The progress line, on a real terminal."""

import os
import select
import sys
import time
from contextlib import contextmanager

import pytest

from exact_round.commands import progress as module
from exact_round.commands.progress import progress

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


class Terminal:
    def __init__(self, reading):
        self.reading, self.seen = reading, ""

    def wait_for(self, text):
        deadline = time.monotonic() + 30
        while text not in self.seen:
            assert select.select([self.reading], [], [], max(0, deadline - time.monotonic()))[0], self.seen
            self.seen += os.read(self.reading, 4096).decode()

    def finish(self):
        print("end")
        self.wait_for("end\r\n")


@contextmanager
def terminal(patience=0):
    reading, writing = os.openpty()
    with open(writing, "w", 1) as stream, pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        patch.setattr(sys, "stderr", stream)
        patch.setattr(module, "PATIENCE", patience)
        patch.setenv("TERM", "xterm")
        yield Terminal(reading)
    os.close(reading)


def test_a_long_task_shows_its_count_and_is_wiped():
    with terminal() as shown:
        with progress("Sampling", "draws") as update:
            update(1200, 4800)
            shown.wait_for("1,200 of 4,800 draws")
        shown.finish()
    assert "Sampling" in shown.seen
    assert shown.seen.endswith("\x1b[2Kend\r\n"), "the line is erased"


def test_a_quick_task_shows_nothing():
    with terminal(patience=600) as shown:
        with progress("Solving", "moves") as update:
            update(1)
        shown.finish()
    assert shown.seen == "end\r\n"


def test_nothing_is_written_off_a_terminal(monkeypatch, capsys):
    monkeypatch.setattr(module, "PATIENCE", 0)
    with progress("Solving", "moves") as update:
        update(1)
        time.sleep(0.05)
    assert capsys.readouterr() == ("", "")
