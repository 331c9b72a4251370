"""Some hard case breaks a guarantee if Sched-Outlier's last iteration compares the wrong things."""

from dataclasses import replace

import pytest

import exact_round as er
from exact_round.catalog import EXAMPLES
from exact_round.model.graph import Fractional
from exact_round.paper.outliers import Vertex
from exact_round.problems.outliers.instance import Market
from exact_round.run.instance import record_of

KEYS = {
    "right": lambda values, x: values,
    "as text": lambda values, x: list(map(str, values)),
    "times x": lambda values, x: [value * share for value, share in zip(values, x, strict=True)],
}


def holds(data, time_key, profit_key):
    checked = er.instance({"problem": "outliers", **data})
    market, x = Market.read(record_of(checked)), record_of(checked).point
    shop = Fractional(market.graph, x).shop
    shop = replace(shop, times=KEYS[time_key](shop.times, x))
    placed = Vertex(shop, KEYS[profit_key](market.earnings, x), range(len(x))).placed()
    return er.check(checked, [int(edge in placed) for edge in range(len(x))]).holds


@pytest.mark.parametrize("key", KEYS)
def test_only_the_right_order_passes(key):
    vertices = [data for name, _, data in EXAMPLES["outliers"].hard_cases if name.startswith("config-")]
    assert all(holds(data, key, "right") for data in vertices) == (key == "right")
    assert all(holds(data, "right", key) for data in vertices) == (key == "right")
