"""One document, as text and as HTML; and the objects that print as theirs."""

import html
import re
from dataclasses import replace
from fractions import Fraction

import pytest
from support import FIXTURES, run

import exact_round as er
from exact_round.report import writers
from exact_round.report.document import (
    Code,
    Document,
    Figures,
    Guarantees,
    Listing,
    PageOnly,
    Picture,
    Section,
    Strong,
    TextOnly,
)


def visible(page):
    return " ".join(html.unescape(re.sub(r"<style>.*?</style>|<[^>]*>", " ", page, flags=re.DOTALL)).split())


def never(*_):
    raise AssertionError("it was built")


def test_every_block_keeps_a_name_as_text():
    name = "<i>[red]\x1b[2J"
    broken = er.Guarantee(name, name, name, False, {name: name})
    blocks = [name, Strong(name), Code([name]), Figures({name: name}), Listing([{name: name}])]
    document = Document(name, [Section(name, blocks), Guarantees([broken], {name: name})], alert=name)
    for text in document.text(), visible(document.fragment()):
        assert text.count("<i>[red]\\x1b[2J") == 17
    assert "<i>" not in document.html()


def test_each_rendering_has_its_own_blocks_and_no_empty_section():
    blocks = [Section("Empty", [Listing([]), Figures({"none": None})]), Section("Terminal", [TextOnly(["typed"])])]
    assert Document("Title", [*blocks, PageOnly(never), Picture("", never)]).text() == "Title\n\nTerminal\ntyped"
    assert visible(Document("Title", [*blocks, PageOnly(lambda: ["drawn"])]).fragment()) == "Title drawn"


def test_what_is_cut_or_rounded_is_said_to_be():
    document = Document("", [Listing([{"x": Fraction(10**6, 10**7 + n)} for n in range(205)], limit=3)])
    assert "and 202 more" in document.text()
    assert "and 5 more" in document.html()
    assert all("≈ marks" in text for text in (document.text(), document.html()))


def test_a_failure_shows_its_witness_exactly():
    result = er.solve(er.load(FIXTURES / "footnote.json"), seed=1)
    broken = replace(result, guarantees=[er.Guarantee("cost", "P1", "so", False, {"by": Fraction(1, 3**30)})])
    for text in str(broken), visible(broken._repr_html_()):
        assert re.search(rf"FAILS +cost: so.*by: 1/{3**30}", text, re.DOTALL)


@pytest.mark.parametrize(("command", "make"), [("solve", er.solve), ("audit", er.exact_audit), ("lottery", er.lottery)])
def test_an_object_prints_and_shows_as_its_command_does(command, make):
    path = FIXTURES / "schedule-demo.json"
    found = make(er.load(path))
    assert f"{found}\n" == run(command, path).stdout
    shown = found._repr_html_()
    assert "<img" in shown and "<html" not in shown
    assert all(each.statement in visible(shown) for each in found.guarantees)


def test_a_distribution_prints_and_shows_without_matplotlib(monkeypatch):
    monkeypatch.setattr(writers, "find_spec", lambda name: None)
    distribution = er.Distribution({(1, 0): "1/3", (0, 1): "2/3"})
    assert "<img" not in distribution._repr_html_()
    for text in str(distribution), visible(distribution._repr_html_()):
        assert re.search(r"2/3 +0, 1\s+1/3 +1, 0", text)
