"""A verdict on samples states the bias that they rule out only if that says something."""

import pytest

import exact_round as er


def words(times, unit):
    halves = er.bipartite([unit / 2, unit / 2], multiple=unit)
    report = er.check_sampler(instances=halves, draws=[[unit, 0], [0, unit]] * times)
    return report.bias_ruled_out, " ".join(str(report).split())


@pytest.mark.parametrize("unit", [1, 100])
def test_a_bias_of_half_a_unit_is_not_printed(unit):
    bias, text = words(1, unit)
    assert bias >= unit / 2
    assert text.startswith("passes as bipartite, on samples (too few to judge its bias)")
    assert "rule out" not in text and "ruled out" not in text


@pytest.mark.parametrize("unit", [1, 100])
def test_a_smaller_one_is_printed_with_its_confidence(unit):
    bias, text = words(100, unit)
    assert unit / 100 < bias < unit / 5
    assert text.startswith("passes as bipartite, on samples that rule out a bias above")
    assert "99% confidence" in text
