"""The document of a plan that has just been announced."""

import shlex

from exact_round.report.document import Code, Document, Figures, Part, Section
from exact_round.report.overview import prospects
from exact_round.run.announcing import Announcement
from exact_round.run.instance import Instance, origin_of


def announcement_document(announced: Announcement, checked: Instance, target: str) -> Document:
    """What to publish, and what to do next with the plan that is in the file `target`."""
    plan, summary = shlex.quote(target), origin_of(checked).summary
    blocks: list[Part] = [f"read as {summary}"] if summary else []
    next_steps: list[Part] = [
        "Publish the digest now, and say how and when the seed will be chosen.",
        "Keep the plan: it cannot be made again. It holds the whole instance, so guard it as you guard the input.",
        "Once the seed is known, draw:",
        Code([f"  exact-round solve {plan} --seed N --csv assignment.csv"]),
        "Anyone who has the plan can then confirm the draw:",
        Code([f"  exact-round check {plan} assignment.csv --seed N --digest {announced.digest}"]),
    ]
    blocks += [
        Section("", [Figures(prospects(checked, announced._prepared))]),
        Section("", [Code([f"digest  {announced.digest}"])]),
        Section("", next_steps),
    ]
    return Document(f"{target}: a plan for {checked.source} ({announced.problem}). Nothing was drawn.", blocks)
