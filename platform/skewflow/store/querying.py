"""People's own Cypher: it may only read, and its rows come back as plain Python values."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeVar

import neo4j
import pandas as pd
from neo4j.exceptions import ClientError
from neo4j.graph import Node, Path, Relationship
from neo4j.time import Date, DateTime, Duration, Time

from skewflow.errors import InputError, flag, in_shell
from skewflow.store.graph import Graph

Result = TypeVar("Result")

_MODE = re.compile(r"^\s*(EXPLAIN|PROFILE)\b", re.IGNORECASE)


def read_only(
    graph: Graph,
    cypher: str,
    parameters: Mapping[str, Any],
    take: Callable[[neo4j.Result], Result],
) -> Result:
    """What `take` makes of the query's rows. Raises `InputError` if it is wrong, or would write."""
    if not cypher.strip():
        raise InputError("The query is empty. Give Cypher, such as 'MATCH (r:Run) RETURN r.id'.")
    values = {name: _parameter(value) for name, value in parameters.items()}

    def work(transaction: neo4j.Transaction) -> Result:
        try:
            # The line break keeps our word out of the line that an error quotes.
            _refuse_changes(transaction.run(f"EXPLAIN\n{_MODE.sub('', cypher)}", values).consume())
            return take(transaction.run(cypher, values))
        except ClientError as error:
            raise InputError(f"The query failed: {_message(error)}") from None

    return graph.transact(work, read_only=True)


def query_frame(graph: Graph, cypher: str, parameters: Mapping[str, Any]) -> pd.DataFrame:
    """The query's rows. A column of mixed types, or with nulls, keeps its values as they are."""

    def take(result: neo4j.Result) -> pd.DataFrame:
        rows = [[plain(cell) for cell in record] for record in result]
        return pd.DataFrame(
            {name: _series([row[k] for row in rows]) for k, name in enumerate(result.keys())}
        )

    return read_only(graph, cypher, parameters, take)


def plain(value: Any) -> Any:
    """A node or a relationship as its properties, and a path as a list of both in turn."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Node | Relationship | dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, Path):
        steps = zip(value.relationships, value.nodes[1:], strict=True)
        return [plain(value.start_node), *(plain(part) for step in steps for part in step)]
    if isinstance(value, Date | DateTime | Time | Duration):
        return value.iso_format()
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value


def _series(values: Sequence[Any]) -> "pd.Series[Any]":
    column = pd.Series(values, dtype=object)
    return column.infer_objects() if len(set(map(type, values))) == 1 else column


def _parameter(value: Any) -> Any:
    if isinstance(value, Decimal):
        whole = value.is_finite() and value == value.to_integral_value()
        return _parameter(int(value)) if whole else float(value)
    if isinstance(value, int) and not -(2**63) <= value < 2**63:
        raise InputError(f"The parameter {value} is too large for Neo4j. Give it as text.")
    if isinstance(value, Mapping):
        return {key: _parameter(item) for key, item in value.items()}
    return [_parameter(item) for item in value] if isinstance(value, list | tuple | set) else value


def _refuse_changes(summary: neo4j.ResultSummary) -> None:
    operators = list(_operators(summary.plan or {}))
    if any(name.startswith("LoadCSV") for name in operators):
        raise InputError("A query is read-only, and reads only the graph. Drop its LOAD CSV.")
    if summary.query_type != "r" or any(name.startswith("Terminate") for name in operators):
        raise InputError(
            "A query is read-only, and this one could change the database. Use Neo4j's own "
            "tools for that."
        )


def _operators(plan: Mapping[str, Any]) -> Iterator[str]:
    yield plan.get("operatorType", "")
    for child in plan.get("children", ()):
        yield from _operators(child)


def _message(error: ClientError) -> str:
    text = str(error.message).strip()
    if missing := re.match(r"Expected parameter\(s\): (\w+)", text):
        given = flag("param", f"{missing[1]}=VALUE") if in_shell() else flag(missing[1])
        return f"it needs ${missing[1]}. Pass {given}."
    return re.sub(
        r"\(line (\d+), column (\d+) \(offset: \d+\)\)",
        lambda place: f"(line {max(int(place[1]) - 1, 1)}, column {place[2]})",
        text,
    )
