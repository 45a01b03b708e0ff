"""What a release promises, as plain data: its public surface, and what it says of its stores."""

import dataclasses
import inspect
import io
import json
import typing
from contextlib import redirect_stdout

import click

import skewflow
from skewflow.cli.command import root as commands
from skewflow.cli.main import main
from skewflow.progress import show_progress


def printed_answers():
    """The JSON of the commands that read the stores, by command line."""
    answers = {}

    def record(line):
        with redirect_stdout(io.StringIO()) as out:
            assert main([*line.split(), "--json"]) == 0, line
        show_progress(False)
        answers[line] = json.loads(out.getvalue(), parse_float=str)
        return answers[line]

    record("networks --all")
    for run in record("runs"):
        shown = record(f"show {run['id']}")
        applies = {
            "verify": True,
            "ask cuts": shown["tightest_cuts"],
            "ask busiest": shown["path_count"],
            "ask path --number 0": shown["path_count"],
            "ask demands": "demands" in shown["options"],
            "ask nodes": "node_capacity" in shown["options"],
            "ask limits": "limits" in shown,
        }
        for question in filter(applies.get, applies):
            record(f"{question} {run['id']}")
    for sweep in record("sweeps"):
        record(f"sweeps {sweep['id']}")
    for schedule in record("schedule list"):
        del schedule["next_at"]  # It moves with the clock.
        record(f"schedule ticks {schedule['name']}")
    return answers


def public_surface():
    """Each public name and command, with its parameters, or None if it takes none."""
    surface = dict(_command_surface("skewflow", commands))
    for module in (skewflow, skewflow.paper):
        for name in module.__all__:
            surface |= _python_surface(f"{module.__name__}.{name}", getattr(module, name))
    return surface


def _command_surface(name, command):
    parameters, arguments = {}, 0
    for parameter in command.params:
        about = {"required": parameter.required, "values": parameter.nargs}
        if isinstance(parameter, click.Argument):
            parameters[f"argument {arguments}"] = about
            arguments += 1
            continue
        about |= {"values": 0} if parameter.is_flag else {}
        for flag in (*parameter.opts, *parameter.secondary_opts):
            parameters[flag] = about
    yield name, parameters
    for word, below in getattr(command, "commands", {}).items():
        yield from _command_surface(f"{name} {word}", below)


def _python_surface(name, thing):
    if not inspect.isclass(thing):
        return {name: _parameters(thing) if inspect.isfunction(thing) else None}
    ours = [base for base in thing.__mro__ if base.__module__.startswith("skewflow")]
    members = {member for base in ours for member in vars(base)}
    if dataclasses.is_dataclass(thing):
        members |= {field.name for field in dataclasses.fields(thing)}
    surface = {name: _parameters(thing.__init__) if thing is skewflow.Workspace else None}
    for member in sorted(member for member in members if not member.startswith("_")):
        value = getattr(thing, member, None)
        surface[f"{name}.{member}"] = _parameters(value) if inspect.isfunction(value) else None
    return surface


def _parameters(function):
    """Parameters by name, or by place if they have no name that a caller could use."""
    found = {}
    for place, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        about = {"required": parameter.default is parameter.empty}
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            about["place"] = place
        if parameter.default not in (None, parameter.empty):
            about["default"] = repr(parameter.default)
        if typing.get_origin(parameter.annotation) is typing.Unpack:
            [keywords] = typing.get_args(parameter.annotation)
            found |= {keyword: {"required": False} for keyword in keywords.__annotations__}
        elif parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            found[parameter.kind.description] = {"required": False}
        else:
            found[f"argument {place}" if parameter.kind is parameter.POSITIONAL_ONLY else name] = (
                about
            )
    return found
