"""Flags that several commands share, and flags made from declared options."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import click

import skewflow
from skewflow.formats.options import ReadOptions
from skewflow.options.declaring import REQUIRED, Option, Options
from skewflow.options.values import SWITCH
from skewflow.posing.options import SolveOptions

Files = str | list[str]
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


def outputs_option(written: str) -> Callable[[Any], Any]:
    text = f"Also write {written}. May be repeated."
    return click.option("-o", "--output", "outputs", multiple=True, metavar="FILE", help=text)


def files_argument(metavar: str, required: bool = True) -> Callable[[Any], Any]:
    """The argument `network`: what was typed, or a list if that is several files."""

    def decorate(function: Callable[..., Any]) -> Any:
        @wraps(function)
        def with_files(*given: Any, network: str, more: tuple[str, ...], **keywords: Any) -> Any:
            return function(*given, network=[network, *more] if more else network, **keywords)

        first = click.argument("network", metavar=metavar, required=required)
        return stacked(first, click.argument("more", metavar="[FILE]...", nargs=-1))(with_files)

    return decorate


def file_or_stored(network: Files) -> "Files | skewflow.Network":
    """The files as given, or the stored network of this name if there is no such file."""
    from skewflow.formats.text.parts import is_no_file
    from skewflow.settings import read_settings

    settings = read_settings()
    if not (is_no_file(network) and (settings.catalogue_url or settings.home.exists())):
        return network
    from skewflow.runs.ingest import version_for_file
    from skewflow.workspace import stores_of

    with skewflow.Workspace() as workspace:
        return workspace.network(version_for_file(stores_of(workspace), str(network)))
