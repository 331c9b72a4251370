"""Search for an instance on which the code goes wrong, steered by its own answers.

An instance is made from a list of random choices. The search tries instances of every style, and then changes a few
choices of the one that came nearest to a fault, again and again.
"""

from collections.abc import Sequence
from enum import Enum
from itertools import count
from random import Random

from exact_round.catalog.generators import Pick
from exact_round.catalog.styles import STYLES
from exact_round.oracle.case import Case, Role
from exact_round.oracle.inputs import corpus
from exact_round.oracle.runner.effort import FIRST_RUNS
from exact_round.oracle.runner.examination import Examination, Examiner
from exact_round.oracle.runner.instances import generating, posed
from exact_round.oracle.trial import Trial
from exact_round.rational import ZERO

SIZES, FOLLOWED_SIZES = (8, 24), (4, 6)
TURNS = 4
"""The instances that a search tries for each small random one of the test. The first half are new, the rest changed."""
NAME = "an instance of the steered search"
_BITS = 32


class Aim(Enum):
    """What a search makes as large as it can."""

    STRAIN = 0
    """How far an outcome moves a load or a weight, which is how little slack it leaves in the guarantee."""
    DRIFT = 1
    """The numerical error: of the points, or if there are none, of the exact probabilities."""


def search(examiner: Examiner, cases: Sequence[Case], aim: Aim) -> Trial | None:
    """The first instance on which the code is wrong, if there is one. None is larger than the largest of the cases."""
    options, setup = examiner.effort.options, cases[0].setup
    dice = Random(f"{setup.seed} {aim.name}")
    turns = TURNS * options.generated
    follows = aim is Aim.DRIFT and not examiner.subject.watches
    most = max(case.size for case in cases)
    low, high = (min(size, most) for size in (FOLLOWED_SIZES if follows else SIZES))
    best, best_score = None, ZERO
    for turn in range(turns):
        if best is None or 2 * turn < turns:
            style, size, choices = STYLES[turn % len(STYLES)], dice.randint(low, high), list[int]()
        else:
            style, size, choices = best
            choices = list(choices)
            for _ in range(dice.randint(1, 3)):
                choices[dice.randrange(len(choices))] = dice.getrandbits(_BITS)
        checked = corpus.styled(options.problem, generating(setup), _picker(choices, dice), size, style)
        examination = Examination(examiner, posed(checked, setup, turn, Role.SMALL if follows else Role.LARGE, NAME))
        examination.glance(FIRST_RUNS)
        if (trial := examination.trial()).is_wrong:
            return trial
        if aim is Aim.DRIFT:
            score = trial.deviation or trial.watched.drift.share
        else:
            score = max(map(trial.case.invariants.strain, trial.table), default=ZERO)
        if best is None or score >= best_score:
            best, best_score = (style, size, choices), score
    return None


def _picker(choices: list[int], dice: Random) -> Pick:
    """It takes these choices in turn, and adds new ones where they run out."""
    places = count()

    def pick(low: int, high: int) -> int:
        if (place := next(places)) == len(choices):
            choices.append(dice.getrandbits(_BITS))
        return low + (choices[place] * (high - low + 1) >> _BITS)

    return pick
