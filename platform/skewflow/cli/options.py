"""Flags that several commands share, and flags made from declared options."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from skewflow.formats.options import ReadOptions
from skewflow.options.declaring import REQUIRED, Option, Options
from skewflow.options.values import SWITCH
from skewflow.posing.options import SolveOptions

Command = TypeVar("Command", bound=Callable[..., Any])


def stacked(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """One decorator that adds all of `options`, in this order."""

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def flags(group: type[Options], *only: str) -> Callable[[Command], Command]:
    """A flag for each option of `group`, or for those named. The library checks their values."""
    declared = group.declared()
    return stacked(*(_flag(keyword, declared[keyword]) for keyword in only or declared))


def _flag(keyword: str, option: Option) -> Callable[[Any], Any]:
    name = keyword.replace("_", "-")
    if option.values is SWITCH:
        spelled = f"--{name}" if option.default is False else f"--{name}/--no-{name}"
        return click.option(spelled, is_flag=True, default=None, help=option.explained)
    return click.option(
        f"--{name}",
        *option.aliases,
        type=option.values.parse,
        metavar=option.metavar or option.values.metavar,
        multiple=option.repeats,
        callback=lambda context, flag, value: None if value == () else value,
        required=option.default is REQUIRED,
        help=option.explained,
    )


name_option = click.option("--name", help="The name to store FILE under. Default: the file's.")
run_argument = click.argument("reference", metavar="[RUN]", default="latest")
problem_options = stacked(flags(SolveOptions), flags(ReadOptions))
