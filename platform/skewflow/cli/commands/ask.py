"""`ask`, and its questions."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from skewflow.cli.command import command, root
from skewflow.cli.options import run_argument, stacked
from skewflow.cli.output import print_json, print_result, print_table
from skewflow.display import cell_text, percent
from skewflow.errors import InputError
from skewflow.progress import note

if TYPE_CHECKING:
    from skewflow import Question, Questions, Workspace

_UNDECIDED_ROWS = 10


def _limit_option(default: int | None) -> Callable[[Any], Any]:
    text = f"The most rows to give. Default: {default or 'all'}."
    return click.option("--limit", type=int, default=default, metavar="N", help=text)


@root.group()
def ask() -> None:
    """Ask a ready-made question about a run. RUN is an id, or latest (the default).

    Example:
      skewflow ask busiest --limit 5
    """


def _question(
    if_empty: str = "", argument: Any = run_argument, **settings: str
) -> Callable[[Callable[..., "Question"]], Any]:
    """Make a command of a function that picks one of a run's questions. `settings` go to click."""

    def decorate(pick: Callable[..., "Question"]) -> Any:
        def answer(
            workspace: "Workspace", reference: str, cypher: bool, as_json: bool, **given: Any
        ) -> None:
            from skewflow.runs.questions import with_labels

            question = pick(questions := workspace.ask(reference), **given)
            if cypher:
                print_result(as_json, {"cypher": question.cypher}, f"{question.cypher};")
            elif as_json:
                print_json(question.frame().to_dict("records"))
            elif (frame := question.frame()).empty:
                print(if_empty.format(questions.run.id))
            else:
                for name in frame.columns.intersection(["share", "utilisation"]):
                    frame[name] = frame[name].map(percent)
                print_table(with_labels(questions, frame))

        vars(answer).update(vars(pick))  # where click keeps the flags
        named: dict[str, Any] = {"name": pick.__name__, "help": pick.__doc__, **settings}
        text = "Print the Cypher, ready to paste, and no rows."
        flags = stacked(argument, click.option("--cypher", is_flag=True, help=text))
        return command(ask, **named)(flags(answer))

    return decorate


@_question("No path of run {} goes that way.")
@click.option("--between", nargs=2, metavar="A B", help="Between these two terminals.")
@click.option("--node", metavar="NAME", help="Through this node.")
@click.option("--ends", nargs=2, metavar="A B", help="Along any edge that joins these two nodes.")
@click.option("--edge", type=int, metavar="NUMBER", help="Along the edge of this row, from 0.")
@click.option("--edge-id", metavar="ID", help="Along the edge that has this id.")
@_limit_option(None)
def paths(questions: "Questions", limit: int | None, **where: Any) -> "Question":
    """The paths between terminals, or through a node or edge.

    Example:
      skewflow ask paths --between London Rome
    """
    given = [(name, value) for name, value in where.items() if value is not None]
    if len(given) != 1:
        raise InputError("Say which paths, by one of --between, --node, --ends, --edge, --edge-id.")
    [(name, value)] = given
    if name == "between":
        return questions.paths_between(value[0], value[1], limit)
    if name == "node":
        return questions.paths_through(value, limit)
    if name == "edge_id":
        return questions.paths_along(limit=limit, id=value)
    return questions.paths_along(value, limit)


@_question()
@click.option("--number", type=int, required=True, metavar="N", help="The path's number, from 0.")
def path(questions: "Questions", number: int) -> "Question":
    """One path, step by step. Neo4j's tools draw what its --cypher returns.

    Example:
      skewflow ask path --number 0 --cypher
    """
    return questions.path(number)


_network_argument = click.argument(
    "reference",
    metavar="[NETWORK]",
    required=False,
    callback=lambda context, argument, name: f"{name}@latest" if name else "latest",
)


@_question(argument=_network_argument)
@click.option("--edge-id", "id", metavar="ID", help="The load of the edge that has this id.")
@click.option("--ends", nargs=2, metavar="A B", help="The load of the edges that join two nodes.")
@click.option("--between", nargs=2, metavar="A B", help="The flow between these two terminals.")
def history(questions: "Questions", **what: Any) -> "Question":
    """An edge's load, or a pair's flow, in each run of NETWORK. Default: the latest run's.

    Example:
      skewflow ask history backbone --ends Milan Rome
    """
    return questions.history(**what)


@_question("No edge carries anything.")
@_limit_option(10)
def busiest(questions: "Questions", limit: int) -> "Question":
    """The edges that carry most.

    Example:
      skewflow ask busiest --limit 5
    """
    return questions.busiest_edges(limit)


@_question()
@click.option("--terminal", metavar="NAME", help="Only this terminal's.")
def cuts(questions: "Questions", terminal: str | None) -> "Question":
    """The edges of each terminal's isolating cut.

    Example:
      skewflow ask cuts --terminal London
    """
    return questions.cuts(terminal)


@_question("No path crosses an inner node.")
@click.option("--node", metavar="NAME", help="Default: the inner nodes with the largest shares.")
@_limit_option(10)
def share(questions: "Questions", node: str | None, limit: int) -> "Question":
    """The share of the flow that crosses a node.

    Example:
      skewflow ask share --node Milan
    """
    return questions.share(node, limit)


def _add_listing(name: str, help: str, if_empty: str = "") -> None:
    """Add the command for the method `name` of `Questions`, which takes only a limit."""

    @_question(if_empty, name=name, help=f"{help}\n\nExample:\n  skewflow ask {name} --limit 10")
    @_limit_option(None)
    def listing(questions: "Questions", limit: int | None) -> Any:
        return getattr(questions, name)(limit)


_add_listing("demands", "What each pair asked for and got, the most short first.")
_add_listing(
    "nodes",
    "Each node's load against its capacity, the fullest first.",
    "No node of run {} has a finite capacity.",
)
_add_listing(
    "limits",
    "The edges and nodes to blame, by their share of the bound.",
    "No capacity holds run {} back.",
)


@command(ask)
@run_argument
@click.option("--all", "everything", is_flag=True, help="Also list all full or undecided edges.")
@click.option(
    "--time-limit",
    type=float,
    default=10.0,
    metavar="SECONDS",
    help="How long to spend on finding them, and again on their gains. Default: 10.",
)
@click.option("--both-ways", is_flag=True, help="Opposite arcs between two nodes count as one.")
def bottlenecks(
    workspace: "Workspace", reference: str, everything: bool, as_json: bool, **keywords: Any
) -> None:
    """The edges that would raise the value if widened alone, the largest gain first.

    gain is the most that widening an edge can add, and widen_by the least widening that does.

    Example:
      skewflow ask bottlenecks --all
    """
    from skewflow.runs.questions import with_labels

    questions = workspace.ask(reference)
    found = questions.bottlenecks(**keywords)
    frame = found.frame()
    if unknown := int(frame["gain"][: len(found.edges)].isna().sum()):
        note(f"Gains not known, and listed last: {unknown:,}. A longer --time-limit may help.")
    if as_json:
        print_json(frame.to_dict("records"))
        return
    print(cell_text(found.summary()))
    if not everything:
        frame = frame.head(len(found.edges) + min(len(found.undecided), _UNDECIDED_ROWS))
    if len(frame):
        print()
        print_table(with_labels(questions, frame))
