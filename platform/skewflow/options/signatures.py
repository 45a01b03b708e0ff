"""Giving a public function its options as named, explained and checked keywords."""

import inspect
import textwrap
from collections.abc import Callable, Collection
from functools import wraps
from typing import Any, TypeVar, cast, get_args, get_type_hints

from skewflow.options.declaring import REQUIRED, Options
from skewflow.options.values import SWITCH, TEXT

Function = TypeVar("Function", bound=Callable[..., Any])

_CHECKED_BY_TYPE = {bool: SWITCH, str: TEXT, str | None: TEXT}


def public(*groups: type[Options], without: Collection[str] = ()) -> Callable[[Function], Function]:
    """Put the options of `groups` in the place of `**keywords`, for `help()` and for callers.

    `keywords` must unpack a class of `keywords.py` that has them all, with their types.
    The function takes each group's values with `among`, which checks them. Its own parameters
    are checked here, if they are switches or text. It does not take the options named in `without`.
    """

    def decorate(function: Function) -> Function:
        signature = _signature(function, groups, without)
        own = inspect.get_annotations(function).items()
        checks = {name: _CHECKED_BY_TYPE[kind] for name, kind in own if kind in _CHECKED_BY_TYPE}

        @wraps(function)
        def checked(*arguments: Any, **keywords: Any) -> Any:
            try:
                given = signature.bind(*arguments, **keywords).arguments
            except TypeError as error:
                raise TypeError(f"{function.__qualname__}() {error}") from None
            for name, value in given.items():
                if name in checks and value is not None:
                    checks[name].checked(name, value)
            return function(*arguments, **keywords)

        docstring = "\n\n".join(
            [inspect.getdoc(function) or "", *(_explained(g, without) for g in groups)]
        )
        checked.__dict__["__signature__"], checked.__doc__ = signature, docstring
        types = {name: each.annotation for name, each in signature.parameters.items()}
        types["return"] = signature.return_annotation
        checked.__annotations__ = {n: kind for n, kind in types.items() if kind != signature.empty}
        return cast(Function, checked)

    return decorate


def _signature(
    function: Function, groups: tuple[type[Options], ...], without: Collection[str]
) -> inspect.Signature:
    signature, make = inspect.signature(function), inspect.Parameter
    named = {name: p for name, p in signature.parameters.items() if p.kind != p.VAR_KEYWORD}
    given = function.__annotations__.get("keywords")
    types = {n: kind for each in get_args(given) for n, kind in get_type_hints(each).items()}
    for group in groups:
        for name, option in group.declared([*without, *named]).items():
            default = make.empty if option.default is REQUIRED else option.default
            named[name] = make(
                name, make.KEYWORD_ONLY, default=default, annotation=types.get(name, make.empty)
            )
    return signature.replace(parameters=list(named.values()))


def _explained(group: type[Options], without: Collection[str]) -> str:
    lines = [str(group.__doc__).splitlines()[0].removesuffix(".") + ":"]
    for name, option in group.declared(without).items():
        text = f"{name} ({option.values.wanted}): {option.explained}"
        lines += textwrap.wrap(text, 88, initial_indent=" " * 4, subsequent_indent=" " * 8)
    return "\n".join(lines)
