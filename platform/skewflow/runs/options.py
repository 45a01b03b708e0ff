"""The options of a stored run, beside those of a solve."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from skewflow.errors import InputError, flag
from skewflow.options.declaring import option
from skewflow.options.values import SWITCH, Values, provided
from skewflow.results.requirements import RequireOptions

STEPS_HELP = (
    "Whether to store the paths as STEP and THROUGH relationships too. Default: if they have up to "
    "100,000 steps."
)

_LONGEST = 500


def _line(text: str) -> Any:
    return provided(text, str.strip(text) and text.isprintable() and len(text) <= _LONGEST)


def _tags(given: Any) -> dict[str, str] | None:
    if isinstance(given, Mapping):
        given = [f"{provided(name, '=' not in name)}={value}" for name, value in given.items()]
    tags: dict[str, str] = {}
    for text in [given] if isinstance(given, str) else given:
        name, value = (part.strip() for part in _line(text).split("=", 1))
        if tags.setdefault(provided(name, name), value) != value:
            raise InputError(f"{flag('tag')} gives {name!r} two values. Choose one.")
    return tags or None


TAGS = Values("NAME=VALUE, a list of such, or a dict", "NAME=VALUE", _tags)


@dataclass(frozen=True)
class RunOptions(RequireOptions):
    """What a run should come up to, and what an orchestrator knows it by."""

    key: str | None = option(
        Values(f"1 to {_LONGEST} printable characters", "TEXT", _line),
        "If a run of this network has succeeded under this key, give that one and make no other.",
    )
    tag: Mapping[str, str] | None = option(TAGS, "A label to find the run by.", repeats=True)
    steps: bool | None = option(SWITCH, STEPS_HELP)


def check_steps(steps: bool | None, value_only: bool) -> None:
    if steps and value_only:
        raise InputError(f"{flag('value_only')} keeps no paths, so drop {flag('steps', True)}.")
