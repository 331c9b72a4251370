"""The progress line, on a real terminal."""

import os
import select
import sys
import time
from contextlib import contextmanager

import pytest

from exact_round.cli import progress as module
from exact_round.cli.progress import progress, progress_line

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


class Terminal:
    def __init__(self, reading):
        self.reading, self.seen = reading, ""

    def wait_for(self, text):
        deadline = time.monotonic() + 30
        while text not in self.seen:
            assert select.select([self.reading], [], [], max(0, deadline - time.monotonic()))[0], self.seen
            self.seen += os.read(self.reading, 4096).decode()

    def screen(self):
        """What is left in sight."""
        print("end")
        self.wait_for("end\r\n")
        lines = []
        for line in self.seen.split("\n"):
            shown = ""
            for part in line.split("\r"):
                shown = part + shown[len(part) :]
            lines.append(shown.rstrip())
        return lines[:-2] + [lines[-2].removesuffix("end")] * (lines[-2] != "end")


@contextmanager
def terminal(patience=0):
    reading, writing = os.openpty()
    with open(writing, "w", 1) as stream, pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        patch.setattr(sys, "stderr", stream)
        patch.setattr(module, "PATIENCE", patience)
        patch.setattr(module, "REFRESH", 0.005)
        yield Terminal(reading)
    os.close(reading)


def test_silent_work_shows_a_line_that_output_wipes():
    with terminal() as shown:
        with progress_line():
            shown.wait_for("Working")
            print("a")
            with progress("Sampling", "draws") as update:
                update(1200, 4800)
                shown.wait_for("Sampling [#####               ] 1,200 of 4,800 draws")
                print("b", file=sys.stderr)
                update(7)
                shown.wait_for("Sampling: 7 draws")
        assert shown.screen() == ["a", "b"]


def test_half_a_line_of_output_is_never_drawn_over():
    with terminal() as shown:
        with progress_line():
            print("half", end="", flush=True)
            time.sleep(0.05)
            print(" and half")
        assert shown.screen() == ["half and half"]


@pytest.mark.parametrize(("patience", "idle"), [(60, "Working"), (0, "")], ids=["a quick run", "someone is typing"])
def test_nothing_is_shown(patience, idle):
    with terminal(patience) as shown:
        with progress_line(idle):
            time.sleep(0.05)
        shown.screen()
        assert shown.seen == "end\r\n"


def test_nothing_is_written_off_a_terminal(monkeypatch, capsys):
    monkeypatch.setattr(module, "PATIENCE", 0)
    monkeypatch.setattr(module, "REFRESH", 0.005)
    with progress("Solving", "moves") as update:
        update(1)
        time.sleep(0.05)
    assert capsys.readouterr() == ("", "")
