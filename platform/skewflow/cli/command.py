"""The `skewflow` command, and the decorator that adds a command to it."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

import click

import skewflow


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="skewflow")
def root() -> None:
    """How much a network can carry between all of its terminals at once, and along which routes.

    \b
    Example:
      skewflow solve examples/backbone.csv --terminals London,Madrid,Rome
    """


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

        made = group.command(*name, **settings)(in_workspace if "workspace" in wanted else function)
        text = "Print one JSON document in place of the summary."
        with_json = click.option("--json", "as_json", is_flag=True, help=text)
        return with_json(made) if "as_json" in wanted else made

    return decorate
