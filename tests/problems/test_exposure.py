"""The risks of Lemmas 4.6, 4.8 and 4.9, on the witness of erratum E12."""

import pytest
from builders import crowd
from support import plan_of

from exact_round.model.promises import Events
from exact_round.rational import Q
from proofs_check.errata.exposed import crowded_bundle


def test_nobody_is_exposed_if_no_small_good_is_discarded():
    assert crowd().exposure == 0


@pytest.mark.slow
def test_the_asserted_chances_allow_for_the_exposed_person():
    data = crowded_bundle()
    lemmas = {p.name: p for p in plan_of(data, "configuration").claims.promises() if isinstance(p, Events)}
    v_unmatched = [int(edge["good"].startswith("b")) for edge in data["edges"]] + [0] * len(data["edges"])
    for name in "Lemma 4.6", "Lemma 4.8", "Lemma 4.9":
        ((_, happens),) = lemmas[name].events
        assert not happens(v_unmatched)
        assert 1 - Q(19, 500) - Q(2, 6000) <= lemmas[name].at_least <= 1 - Q(19, 500)
