"""A pytest plugin that writes down each certificate that the tests put to the checker, one to a line."""

import json
import os
import sys
from contextlib import suppress
from fractions import Fraction

import pytest

import proofs_check

MODULE = sys.modules[proofs_check.verify.__module__]


def exactly(value):
    if not isinstance(value, Fraction):
        raise TypeError(value)
    return str(value)


@pytest.fixture(autouse=True, scope="session")
def recording():
    real = MODULE._verify
    with open(os.environ["EXACT_ROUND_RECORD"], "w") as file, pytest.MonkeyPatch.context() as patch:

        def recorded(top):
            with suppress(TypeError):  # Data that no file could hold.
                print(json.dumps(top.value, default=exactly), file=file)
            return real(top)

        patch.setattr(MODULE, "_verify", recorded)
        yield
