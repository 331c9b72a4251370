"""A plain vector from a file."""

from fractions import Fraction as F

import pytest

import exact_round as er
from exact_round.formats.vector_files import read_vector

TITLED = ["Chances, 2026 wave\np\n0.25\n0.75\n", "Our chances\n\n0.25\n0.75\n", "2026 sample\n\nprob\n0.25\n0.75\n"]


def read(tmp_path, text):
    (path := tmp_path / "x.txt").write_text(text)
    return read_vector(path)


@pytest.mark.parametrize("text", ['[0.25, "3/4"]', "0.25\n0.75\n", "inclusion probability\n25%\n3/4", *TITLED])
def test_a_list_or_a_column_is_a_vector(tmp_path, text):
    assert read(tmp_path, text) == [F(1, 4), F(3, 4)]


@pytest.mark.parametrize("text", ['{"problem": "bipartite"}', "left,x\na,1\n", "2 2\n1 2\n3 4\n"])
def test_other_files_are_left_to_load(tmp_path, text):
    assert read(tmp_path, text) is None


def test_a_bad_entry_is_refused(tmp_path):
    with pytest.raises(er.InputError, match=r"x\.txt: line 3: 'half' is not"):
        read(tmp_path, "x\n0.5\nhalf\n")


def test_lists_nested_too_deeply_are_refused(tmp_path):
    with pytest.raises(er.InputError, match="expected a number, found a list"):
        read(tmp_path, "[" * 400 + "]" * 400)
