"""The list of commands."""

import re
from typing import Annotated

import typer

from scheduler.cli.assign import assign
from scheduler.cli.check import check
from scheduler.cli.compare import compare
from scheduler.cli.example import example
from scheduler.cli.export import export
from scheduler.cli.plan import plan
from scheduler.cli.promise import promise
from scheduler.cli.reschedule import reschedule
from scheduler.cli.simulate import simulate

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (plan, reschedule, promise, check, simulate, example, assign, compare, export):
    # Left to itself, the list cuts a long first sentence off with dots.
    app.command(short_help=re.split(r"(?<=\.)\s", command.__doc__ or "")[0])(command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"scheduler {version('slblr-scheduler')}")
        raise typer.Exit


@app.callback()
def scheduler(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Plan a job shop or a batch plant from an Excel workbook or CSV files.

    \b
    To try it:
      scheduler example jobshop shop.xlsx
      scheduler plan shop.xlsx
    """
