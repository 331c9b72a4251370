"""How errors and interruptions end a run."""

import io
import json
import os
import sys
from typing import Any, NoReturn

import click

from exact_round.errors import ExactRoundError, InfeasibleError, internal_fault
from exact_round.printing import printable

INTERRUPTED = 130
PIPE_CLOSED = 141


class Commands(click.Group):
    """A group in which every expected failure ends with a message and its exit code."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["json"] = "--json" in args
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            try:
                return super().invoke(ctx)
            except ExactRoundError as error:
                conflict = {"conflict": error.conflict} if isinstance(error, InfeasibleError) else {}
                _stop(ctx, str(error), error.exit_code, conflict)
            except MemoryError:
                _stop(ctx, "out of memory", 2, {})
            except click.UsageError as error:
                if not ctx.meta["json"]:
                    raise
                _stop(ctx, error.format_message(), 2, {})
            except (click.ClickException, click.Abort, click.exceptions.Exit, OSError):
                raise
            except Exception as error:
                # Python's own exit code for this is 1, which here means that a check failed.
                _stop(ctx, internal_fault(error), 2, {})
            finally:
                sys.stdout.flush()
        except KeyboardInterrupt:
            click.echo("interrupted", err=True)
            ctx.exit(INTERRUPTED)
        except OSError as error:
            # Python flushes standard output again as it exits; give that somewhere to go.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if isinstance(error, BrokenPipeError):
                ctx.exit(PIPE_CLOSED)
            click.echo(f"error: {printable(str(error))}", err=True)
            ctx.exit(2)


def _stop(ctx: click.Context, message: str, code: int, more: dict[str, Any]) -> NoReturn:
    click.echo(f"error: {printable(message)}", err=True)
    if ctx.meta["json"]:
        click.echo(json.dumps({"error": message, "exit_code": code, **more}))
    ctx.exit(code)
