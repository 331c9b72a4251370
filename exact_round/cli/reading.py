"""The options for reading an instance, which every command with a FILE shares."""

from typing import Any

import click

from exact_round.cli.options import SectionOption, options_of, stack, taken
from exact_round.options import flag_of
from exact_round.options.reading import ReadOptions

_FIELDS = {
    "Fields of matching (these override the file)": {
        "capacity": "The most jobs that each machine may get. Also for schedule, and for the persons of max-min.",
        "minimum": "The fewest jobs that each machine must get.",
        "requirement": "How many machines each job needs. [default: 1]",
        "max_x": "The highest chance that any one pair may have, such as 1/2. [default: 1]",
    },
    "Fields of schedule": {
        "limit": "The most time that each machine's jobs may take in the LP.",
        "budget": "The most that the assignment may cost. Also for outliers and fair-outliers.",
    },
    "Fields of outliers and fair-outliers": {
        "profit": "The total profit that the jobs which run must earn; for fair-outliers, on average.",
        "job_profit": "What each job earns if it runs. [default: 1]",
        "epsilon": "For outliers: the cost may reach 1 + N times the budget. A smaller N is slower. [default: 1/10]",
        "fairness": "For fair-outliers: the least chance of running that each job has. [default: 0]",
    },
    "Fields of max-min": {
        "lambda": "For the method configuration: a good is big if it is worth at least 1/N of the target value. "
        "[default: the paper's formula]",
    },
    "Fields of overlay": {
        "fanout": "The most copies of streams that each reflector may send.",
        "reliability": "The least chance that each sink receives a packet of a stream that it demands.",
        "boost": "What the first stage multiplies the LP's chances by before it draws. [default: 64 ln(sinks)]",
    },
}
_FIELD_NAMES = [name for fields in _FIELDS.values() for name in fields]


class FileCommand(click.Command):
    """A command that reads files. Its help shows its own options first, and then each section's."""

    def invoke(self, ctx: click.Context) -> Any:
        from exact_round.files import one_command

        with one_command():
            return super().invoke(ctx)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (row := option.get_help_record(ctx)):
                sections.setdefault(getattr(option, "section", "Options"), []).append(row)
        for title, rows in sections.items():
            with formatter.section(title):
                formatter.write_dl(rows)


_field_options = [
    click.option(flag_of(name), cls=SectionOption, section=section, metavar="N", help=text)
    for section, fields in _FIELDS.items()
    for name, text in fields.items()
]
file_options = stack([options_of(ReadOptions), *_field_options])


def reading_taken(given: dict[str, Any]) -> dict[str, Any]:
    """Remove these options from what a command has received, and return them as the keywords of `load`."""
    fields = {name: given.pop(name) for name in _FIELD_NAMES}
    return taken(ReadOptions, given) | {"fields": {name: each for name, each in fields.items() if each is not None}}
