"""Search for an instance on which the code goes wrong, steered by its own answers.

An instance is made from a list of random choices. The search tries instances of every style, and then changes a few
choices of the one that came nearest to a fault, again and again.
"""

from dataclasses import dataclass, replace
from enum import Enum, auto
from random import Random

from exact_round.catalog.styles import STYLES, Style
from exact_round.oracle.case import Setup
from exact_round.oracle.inputs import corpus
from exact_round.oracle.runner.effort import FEW_PATHS, FIRST_RUNS
from exact_round.oracle.runner.examination import Examination, Examiner
from exact_round.oracle.runner.instances import generating, posed
from exact_round.oracle.trial import Trial
from exact_round.rational import ZERO, Q

SIZES, FOLLOWED_SIZES = (8, 24), (4, 6)
TURNS = 2
"""For each small random instance of the test, the search tries this many new instances, and as many changes."""
_BITS = 32


class Aim(Enum):
    """What a search makes as large as it can."""

    STRAIN = auto()
    """How far an outcome moves a load or a weight, which is how little slack it leaves in the guarantee."""
    DRIFT = auto()
    """The numerical error: of the points, or if there are none, of the exact probabilities."""


@dataclass(frozen=True)
class _Recipe:
    style: Style
    size: int
    choices: list[int]


@dataclass(frozen=True)
class Search:
    """One search, on instances of no more than `most` edges."""

    examiner: Examiner
    problem: str
    setup: Setup
    aim: Aim
    most: int

    def run(self) -> Trial | None:
        """The first instance on which the code is wrong, if there is one."""
        dice, count = Random(f"{self.setup.seed} {self.aim.name}"), turns(self.examiner.effort.generated) // 2
        follows = self.aim is Aim.DRIFT and not self.examiner.subject.watches
        low, high = (min(size, self.most) for size in (FOLLOWED_SIZES if follows else SIZES))
        best: tuple[Q, _Recipe] | None = None
        for turn in range(2 * count):
            if best is None or turn < count:
                recipe = _Recipe(STYLES[turn % len(STYLES)], dice.randint(low, high), [])
            else:
                recipe = replace(best[1], choices=list(best[1].choices))
                for _ in range(dice.randint(1, 3)):
                    recipe.choices[dice.randrange(len(recipe.choices))] = dice.getrandbits(_BITS)
            trial = self._trial(recipe, dice, turn, follows)
            if trial.is_wrong:
                return trial
            score = self._score(trial)
            if best is None or score >= best[0]:
                best = score, recipe
        return None

    def _trial(self, recipe: _Recipe, dice: Random, turn: int, follows: bool) -> Trial:
        """The recipe gets any further choices that its instance needs."""
        used = 0

        def pick(low: int, high: int) -> int:
            nonlocal used
            if used == len(recipe.choices):
                recipe.choices.append(dice.getrandbits(_BITS))
            used += 1
            return low + (recipe.choices[used - 1] * (high - low + 1) >> _BITS)

        checked = corpus.styled(self.problem, generating(self.setup), pick, recipe.size, recipe.style)
        case = posed(checked, self.setup, turn, not follows, "an instance of the steered search")
        examination = Examination(self.examiner, case)
        examination.glance(FIRST_RUNS)
        examination.follow(FEW_PATHS)
        return examination.trial()

    def _score(self, trial: Trial) -> Q:
        if self.aim is Aim.DRIFT:
            return trial.deviation or trial.watched.drift.share
        return max(map(trial.case.invariants.strain, trial.table), default=ZERO)


def turns(generated: int) -> int:
    """How many instances one search tries."""
    return 2 * TURNS * generated
