"""The `skewflow` command, and the decorator that adds a command to it."""

import inspect
import re
from collections.abc import Callable
from copy import copy
from functools import wraps
from typing import Any

import click

import skewflow
from skewflow.display import cell_text
from skewflow.errors import explained_by
from skewflow.progress import note

_HELP = {"help_option_names": ["-h", "--help"], "max_content_width": 100}
_REPEATED = "skewflow.repeated"


class _Group(click.Group):
    """A group that marks each command's example with `\\b`, so that click keeps its lines apart."""

    group_class = type

    def add_command(self, cmd: click.Command, name: str | None = None) -> None:
        cmd.help = re.sub(r"(?m)^( *)Example:", r"\1\b\n\1Example:", cmd.help or "")
        super().add_command(cmd, name)


@click.group(cls=_Group, context_settings=_HELP)
@click.version_option(package_name="skewflow")
def root() -> None:
    """How much a network can carry between all of its terminals at once, and along which routes.

    \b
    Example:
      skewflow solve examples/backbone.csv --terminals London,Madrid,Rome
    """


class _Command(click.Command):
    """A command that says so if a flag is given twice, of which click keeps the last."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        single = [copy(p) for p in self.params if isinstance(p, click.Option) and not p.multiple]
        lenient = click.Command(None, params=[p for p in self.params if p.multiple])
        for option in single:
            option.multiple = True
        lenient.params += single
        given, _, _ = lenient.make_parser(ctx).parse_args(list(args))
        ctx.meta[_REPEATED] = []
        for option in single:
            *earlier, last = given.get(option.name or "") or [None]
            if dropped := [str(value) for value in earlier if value != last]:
                ctx.meta[_REPEATED].append(
                    f"{'/'.join(option.opts[-1:] + option.secondary_opts)} is given more than "
                    f"once. {last} holds, and {', '.join(dropped)} is not used."
                )
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        notes = [*map(cell_text, ctx.meta[_REPEATED])]
        with explained_by(notes):
            status = super().invoke(ctx)
        for line in notes:
            note(line)
        return status


def repeated_flags() -> list[str]:
    """The notes on this command's flags that were given twice."""
    return list(click.get_current_context().meta[_REPEATED])


def command(group: click.Group = root, *name: str, **settings: Any) -> Callable[[Any], Any]:
    """Make a function a command of `group`. The other arguments go to click.

    If it has the parameter `workspace`, it is given an open one. If it has `as_json`, it gets the
    flag `--json`.
    """

    def decorate(function: Callable[..., Any]) -> click.Command:
        wanted = inspect.signature(function).parameters

        @wraps(function)
        def in_workspace(**given: Any) -> Any:
            with skewflow.Workspace() as workspace:
                return function(workspace, **given)

        register = group.command(*name, cls=_Command, **settings)
        made = register(in_workspace if "workspace" in wanted else function)
        text = "Print one JSON document in place of the summary."
        with_json = click.option("--json", "as_json", is_flag=True, help=text)
        return with_json(made) if "as_json" in wanted else made

    return decorate
