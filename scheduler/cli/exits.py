"""The exit statuses, and how every command ends on bad input."""

from typing import NoReturn

from typer import Exit

from scheduler.cli.terminal import print_json, say

DONE, BAD_INPUT, RULES_BROKEN = 0, 2, 3


def tell_refusal(reason: object, as_json: bool = False, **details: object) -> None:
    say(str(reason), err=True)
    if as_json:
        print_json({"error": str(reason), **details})


def refuse(reason: object, as_json: bool = False, **details: object) -> NoReturn:
    tell_refusal(reason, as_json, **details)
    raise Exit(BAD_INPUT) from None
