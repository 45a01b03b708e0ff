"""`ask`, and its questions."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

import skewflow
from skewflow.cli.options import json_option, run_argument, stacked
from skewflow.cli.output import cell_text, print_json, print_table
from skewflow.errors import InputError

_UNDECIDED_ROWS = 10

_common = stacked(
    run_argument,
    click.option("--cypher", is_flag=True, help="Print the Cypher, ready to paste, and no rows."),
    json_option,
)


def _limit_option(default: int | None) -> Callable[[Any], Any]:
    text = f"The most rows to give. Default: {default or 'all'}."
    return click.option("--limit", type=int, default=default, metavar="N", help=text)


@click.group()
def ask() -> None:
    """Ask a ready-made question about a run. RUN is an id, or latest (the default).

    \b
    Example:
      skewflow ask busiest --limit 5
    """


@ask.command()
@click.option("--between", nargs=2, metavar="A B", help="Between these two terminals.")
@click.option("--node", metavar="NAME", help="Through this node.")
@click.option("--ends", nargs=2, metavar="A B", help="Along any edge that joins these two nodes.")
@click.option("--edge", type=int, metavar="NUMBER", help="Along the edge of this row, from 0.")
@click.option("--edge-id", metavar="ID", help="Along the edge that has this id.")
@_limit_option(None)
@_common
def paths(reference: str, limit: int | None, cypher: bool, as_json: bool, **where: Any) -> None:
    """The paths between terminals, or through a node or edge.

    \b
    Example:
      skewflow ask paths --between London Rome
    """
    given = [(name, value) for name, value in where.items() if value is not None]
    if len(given) != 1:
        raise InputError("Say which paths, by one of --between, --node, --ends, --edge, --edge-id.")
    [(name, value)] = given
    with _questions(reference) as questions:
        if name == "between":
            question = questions.paths_between(value[0], value[1], limit)
        elif name == "node":
            question = questions.paths_through(value, limit)
        elif name == "edge_id":
            question = questions.paths_along(limit=limit, id=value)
        else:
            question = questions.paths_along(value, limit)
        _answer(
            questions,
            question,
            cypher,
            as_json,
            f"No path of run {questions.run.id} goes that way.",
        )


@ask.command()
@click.option("--number", type=int, required=True, metavar="N", help="The path's number, from 0.")
@_common
def path(reference: str, number: int, cypher: bool, as_json: bool) -> None:
    """One path, step by step. Neo4j's tools draw what its --cypher returns.

    \b
    Example:
      skewflow ask path --number 0 --cypher
    """
    with _questions(reference) as questions:
        _answer(questions, questions.path(number), cypher, as_json)


@ask.command()
@_limit_option(10)
@_common
def busiest(reference: str, limit: int, cypher: bool, as_json: bool) -> None:
    """The edges that carry most.

    \b
    Example:
      skewflow ask busiest --limit 5
    """
    with _questions(reference) as questions:
        _answer(
            questions, questions.busiest_edges(limit), cypher, as_json, "No edge carries anything."
        )


@ask.command()
@click.option("--terminal", metavar="NAME", help="Only this terminal's.")
@_common
def cuts(reference: str, terminal: str | None, cypher: bool, as_json: bool) -> None:
    """The edges of each terminal's isolating cut.

    \b
    Example:
      skewflow ask cuts --terminal London
    """
    with _questions(reference) as questions:
        _answer(questions, questions.cuts(terminal), cypher, as_json)


@ask.command()
@click.option("--node", metavar="NAME", help="Default: the inner nodes with the largest shares.")
@_limit_option(10)
@_common
def share(reference: str, node: str | None, limit: int, cypher: bool, as_json: bool) -> None:
    """The share of the flow that crosses a node.

    \b
    Example:
      skewflow ask share --node Milan
    """
    with _questions(reference) as questions:
        _answer(
            questions,
            questions.share(node, limit),
            cypher,
            as_json,
            "No path crosses an inner node.",
        )


@ask.command()
@run_argument
@click.option("--all", "everything", is_flag=True, help="Also list all full or undecided edges.")
@click.option(
    "--time-limit",
    type=float,
    default=10.0,
    metavar="SECONDS",
    help="How long to spend solving again, where that is needed. Default: 10.",
)
@json_option
def bottlenecks(reference: str, everything: bool, time_limit: float, as_json: bool) -> None:
    """The edges that would raise the value if widened alone.

    \b
    Example:
      skewflow ask bottlenecks --all
    """
    with _questions(reference) as questions:
        found = questions.bottlenecks(time_limit)
        frame = found.frame()
        if as_json:
            print_json(frame.to_dict("records"))
            return
        print(cell_text(found.summary()))
        if not everything:
            frame = frame.head(len(found.edges) + min(len(found.undecided), _UNDECIDED_ROWS))
        if len(frame):
            print()
            _print_labelled(questions, frame.copy())


@contextmanager
def _questions(reference: str) -> Iterator["skewflow.Questions"]:
    with skewflow.Workspace() as workspace:
        yield workspace.ask(reference)


def _answer(
    questions: "skewflow.Questions",
    question: "skewflow.Question",
    cypher: bool,
    as_json: bool,
    if_empty: str = "",
) -> None:
    if cypher and as_json:
        print_json({"cypher": question.cypher})
    elif cypher:
        print(f"{question.cypher};")
    elif as_json:
        print_json(question.frame().to_dict("records"))
    elif (frame := question.frame()).empty:
        print(if_empty)
    else:
        if "share" in frame:
            frame["share"] = frame["share"].map("{:.1%}".format)
        _print_labelled(questions, frame)


def _print_labelled(questions: "skewflow.Questions", frame: Any) -> None:
    from skewflow.runs.questions import with_labels

    print_table(with_labels(questions, frame))


COMMANDS = [ask]
