"""A version of a walk is its source with some lines changed. These are the walks, and the changes that are no fault."""

from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent
EXAMPLE = HERE.parents[1] / "examples" / "sched_cap.py"

# For each walk: its file, the problem and the method that it is tested as, and the changes that make it that walk.
WALKS = {
    "polytope": ("polytope", "polytope", None, {}),
    "bipartite": ("bipartite", "bipartite", None, {}),
    "sched-cap": (None, "schedule", None, {"def sched_cap(": "def sample("}),
    "schedule": ("matching", "schedule", None, {"two_sided = True": "two_sided = False"}),
    "matching": ("matching", "matching", None, {}),
    "fair-outliers": ("matching", "fair-outliers", None, {}),
    "outliers": ("outliers", "outliers", None, {}),
    "overlay": ("overlay", "overlay", "sharp", {}),
    "overlay-paper": ("overlay", "overlay", "paper", {"SHARP = True": "SHARP = False"}),
}


@dataclass(frozen=True)
class Version:
    """`changes` maps text that stands once in the source to what replaces it."""

    walk: str
    changes: dict

    @property
    def problem(self):
        return WALKS[self.walk][1]

    @property
    def method(self):
        return WALKS[self.walk][2]

    def source(self):
        """One file, which needs only NumPy, with the function `sample`."""
        file, *_, own_changes = WALKS[self.walk]
        paths = [HERE / "walks" / "moves.py", HERE / "walks" / f"{file}.py"] if file else [EXAMPLE]
        lines = [line for path in paths for line in path.read_text(encoding="utf-8").splitlines(keepends=True)]
        text = "".join(line for line in lines if not line.startswith("from planted"))
        for old, new in (*own_changes.items(), *self.changes.items()):
            assert text.count(old) == 1, f"{old!r} stands {text.count(old)} times in {self.walk}"
            text = text.replace(old, new)
        return text

    def load(self):
        """The names that its source defines."""
        names = {}
        exec(compile(self.source(), self.walk, "exec"), names)
        return names

    def save(self, path, watched):
        """Write it to a file, and return the name by which the oracle finds it."""
        blind = "\n\ndef unwatched(instance, rng):\n    return sample(instance, rng)\n"
        path.write_text(self.source() + blind, encoding="utf-8")
        return f"{path}:{'sample' if watched else 'unwatched'}"


def _null_vector(*lines):
    first = "    height, width = rows.shape\n"
    return {first: first + "".join(f"    {line}\n" for line in lines)}


EPSILONS = {f"epsilon {eps}": {"EPS = 1e-9": f"EPS = {eps}"} for eps in ("1e-12", "1e-11", "1e-9", "1e-8", "1e-7")}
NULL_SPACES = {
    "QR": {},
    "SVD": _null_vector("if 0 < height < width:", "    return np.linalg.svd(rows)[2][-1]"),
    "few columns": _null_vector(
        "if height + 1 < width:",
        "    return np.append(null_vector(rows[:, : height + 1]), np.zeros(width - height - 1))",
    ),
    "a projection": _null_vector(
        "if 0 < height < width:",
        "    noise = np.random.default_rng(width).normal(size=width)",
        "    for _ in range(2):",
        "        noise = noise - rows.T @ np.linalg.lstsq(rows.T, noise, rcond=None)[0]",
        "    return noise / np.linalg.norm(noise)",
    ),
}
_COUNTED = "        self.iterations += 1\n"
SNAPPING = {
    "no snapping": {},
    "snapping": {_COUNTED: _COUNTED + "        self.x = np.where(self.floating(), self.x, np.rint(self.x))\n"},
}
_LENGTHS = "        up, down = longest_step(rooms, rates), longest_step(rooms, -rates)\n"
_NEXT = "    def next_direction(self):\n"
DEPARTURES = {
    "as the paper": {},
    "rows kept until a vertex": {
        _NEXT: _NEXT + "        if (direction := self.direction()) is not None:\n            return direction\n"
    },
    "a shorter first step": {
        _LENGTHS: _LENGTHS + "        up, down = (up / 2, down / 3) if self.iterations == 0 else (up, down)\n"
    },
    "every third step shorter one way": {
        _LENGTHS: _LENGTHS + "        up = up * 0.9 if self.iterations % 3 == 2 and self.iterations < 40 else up\n"
    },
}
HARMLESS = EPSILONS, NULL_SPACES, SNAPPING, DEPARTURES
"""A correct version takes one change from each."""


def correct_version(walk, rng):
    """A description, and a version chosen at random. The example has only its epsilon to vary."""
    chosen = [rng.choice(list(group.items())) for group in (HARMLESS[:1] if walk == "sched-cap" else HARMLESS)]
    changes = {old: new for _, each in chosen for old, new in each.items()}
    return ", ".join(name for name, _ in chosen), Version(walk, changes)
