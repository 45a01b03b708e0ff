"""One declaration gives an option its keyword, its flag, its help and its check."""

import ast
import inspect
import pydoc
import re
import shlex
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import click
import numpy as np
import pytest

import skewflow
from skewflow import InputError, Schedules, Workspace
from skewflow.cli.command import root as commands
from skewflow.cli.options import flags
from skewflow.formats.options import ReadOptions
from skewflow.options.declaring import Options, option
from skewflow.options.signatures import public
from skewflow.options.values import whole_number
from skewflow.posing.options import SolveOptions
from tests.support.stores import star

ABC = ["a", "b", "c"]
DECLARED = ReadOptions.declared() | SolveOptions.declared()


def every_command(command=commands, words=()):
    yield words, command
    for word, below in getattr(command, "commands", {}).items():
        yield from every_command(below, (*words, word))


def test_one_line_declares_a_new_option():
    @dataclass(frozen=True)
    class Extra(Options):
        """More."""

        most_hops: int = option(whole_number(1), "The longest path.", 7)

    @public(Extra)
    def function(**keywords):
        return Extra.among(keywords).most_hops

    command = click.command()(flags(Extra)(lambda **given: function(**given)))
    assert str(inspect.signature(function)) == "(*, most_hops=7)"
    assert "most_hops (a whole number from 1 up): The longest path. Default: 7." in function.__doc__
    assert "--most-hops N  The longest path. Default: 7." in command.get_help(
        click.Context(command)
    )
    assert command.main([], standalone_mode=False) == 7
    assert command.main(["--most-hops", "3"], standalone_mode=False) == 3
    with pytest.raises(InputError, match="most_hops is 0"):
        function(most_hops=0)


@pytest.mark.parametrize(
    "function", [skewflow.solve, skewflow.check, Workspace.run, Workspace.sweep, Schedules.add]
)
def test_help_names_and_explains_every_keyword(function):
    text = " ".join(pydoc.render_doc(function, renderer=pydoc.plaintext).split())
    assert len(DECLARED) >= 22
    for name, declared in DECLARED.items():
        assert name in inspect.signature(function).parameters
        assert f"{name} ({declared.values.wanted}): {declared.help}" in text


@pytest.mark.parametrize(
    ("keyword", "value"),
    [
        *[("integer", value) for value in ("no", "", 2, 0.5, [])],
        *[
            ("time_limit", value)
            for value in ("60", -1, float("nan"), float("inf"), Decimal("nan"))
        ],
        *[("decimals", value) for value in ("2", 1.5, -1, 31)],
        ("value_only", "false"),
        ("shorten", "yes"),
        ("header", "infer"),
        ("method", "fast"),
        ("kind", 3),
        ("format", "dot"),
        ("separator", ";;"),
        ("encoding", "hex"),
        ("nodes", ["a"]),
        ("terminals_file", 3),
        ("terminals", 3),
    ],
)
def test_a_wrong_value_is_refused_by_its_keyword(tmp_path, keyword, value):
    with pytest.raises(InputError, match=rf"^{keyword} is .*\. (Give|Choose) ") as caught:
        skewflow.solve(star(tmp_path), **{keyword: value})
    assert "--" not in str(caught.value)


def test_what_stands_for_a_value_still_serves(tmp_path):
    file = star(tmp_path, (1, 1, 1))
    given = (0, 1, np.False_, np.True_, None)
    assert [skewflow.solve(file, ABC, integer=each).value for each in given] == [
        1.5,
        1,
        1.5,
        1,
        1.5,
    ]
    assert (
        skewflow.solve(file, ABC, time_limit=np.int64(0), decimals=np.int8(0), format="CSV").value
        == 1.5
    )
    with pytest.raises(TypeError, match=r"solve\(\) .* keyword argument 'integr'"):
        skewflow.solve(file, ABC, integr=True)


def test_no_word_passes_for_a_switch_that_deletes(home):
    with Workspace() as workspace:
        for call, keyword in (
            (lambda: workspace.delete_network("star", with_runs="no"), "with_runs"),
            (lambda: workspace.clean(failed_runs="no"), "failed_runs"),
            (lambda: workspace.restore("backup.zip", replace="no"), "replace"),
            (lambda: workspace.schedules.add("s", "star", cron="@daily", replace="no"), "replace"),
            (lambda: workspace.sweep("star", fail_each_edge="no"), "fail_each_edge"),
        ):
            with pytest.raises(InputError, match=f"^{keyword} is 'no'. Give True or False"):
                call()
    assert not home.exists()


def test_advice_names_a_keyword_or_a_flag_but_leaves_the_users_text_alone(tmp_path, command):
    file = star(tmp_path, (1, "", 1), name="--kind.csv")
    said = f"{file}, line 3: capacity is blank. Fill it in, or pass "
    assert command("solve", file).err == f"{said}--default-capacity.\n"
    with pytest.raises(InputError) as caught:
        skewflow.solve(file, ABC)
    assert str(caught.value) == f"{said}`default_capacity`."


def test_the_library_names_options_only_through_flag():
    """Every name is a real flag, and no message is made at import, before the caller is known."""
    real = {flag for _, c in every_command() for parameter in c.params for flag in parameter.opts}
    package, named = Path(skewflow.__file__).parent, set()
    for file in sorted(package.rglob("*.py")):
        if {"cli", "server"} & set(file.relative_to(package).parts):
            continue
        tree = ast.parse(file.read_text())
        docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree):
            match node:
                case ast.Constant(str(text)) if node not in docstrings:
                    assert not re.search(r"--[a-z]{3}", re.sub("`skewflow .*`", "", text)), file
                case ast.Call(ast.Name("flag"), [ast.Constant(keyword), *_]):
                    named.add("--" + keyword.replace("_", "-"))
        assert not any("flag(" in ast.unparse(n) for n in tree.body if isinstance(n, ast.Assign))
    assert len(named) > 20
    assert named <= real


@pytest.mark.parametrize("words", [words for words, _ in every_command()], ids=" ".join)
def test_each_commands_help_has_an_example_of_it_that_parses(command, words):
    [example] = re.findall(r"Example:\n +skewflow (.*)", command(*words, "--help").out)
    rest, found = shlex.split(example), commands
    assert tuple(rest[: len(words)]) == words
    while isinstance(found, click.Group):
        found = found.commands[rest.pop(0)]
    found.make_context("example", rest)
