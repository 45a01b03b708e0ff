"""Editors, type checkers and `typing` see each public function's keywords."""

import inspect
import typing

import pytest

import skewflow


def functions():
    for module in (skewflow, skewflow.paper):
        for name in module.__all__:
            thing = getattr(module, name)
            members = vars(thing).values() if inspect.isclass(thing) else [thing]
            yield from (
                each for each in members if inspect.isfunction(each) and each.__name__[0] != "_"
            )


@pytest.mark.parametrize("function", [*functions()], ids=lambda function: function.__qualname__)
def test_every_parameter_has_a_type_that_resolves(function):
    names = {*inspect.signature(function).parameters, "return"} - {"self"}
    assert typing.get_type_hints(function).keys() == names
    if keywords := inspect.unwrap(function).__annotations__.get("keywords"):
        [declared] = typing.get_args(keywords)
        assert declared.__annotations__.keys() <= names
