"""The keywords of the public functions with their types, for editors and type checkers.

Each is declared, explained and checked in its feature's `options.py`. None stands for its default.
"""

from collections.abc import Hashable, Iterable, Mapping
from datetime import timedelta
from decimal import Decimal
from os import PathLike
from typing import Any, Protocol, Required, TypedDict

import pandas as pd


class ArrowFrame(Protocol):
    """A frame of Polars, of Arrow, or of any library that has the Arrow interface."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


File = str | PathLike[str]
Frame = pd.DataFrame | ArrowFrame
Tags = str | Iterable[str] | Mapping[str, Any]
Number = str | int | float | Decimal
"""A number. As text it may have a unit, or where the option says so, name columns."""


class ReadKeywords(TypedDict, total=False):
    kind: str | None
    source: Hashable
    target: Hashable
    capacity: Number | None
    default_capacity: Number | None
    decimals: int | None
    nodes: File | Frame | None
    format: str | None
    encoding: str | None
    skip_lines: int | None
    separator: str | None
    decimal_mark: str | None
    header: bool | None
    comments: bool | None
    sheet: str | None
    where: str | Iterable[str] | Mapping[str, Any] | None
    direction: str | None
    duplex: bool | None
    names: str | None


class _DemandKeywords(ReadKeywords, total=False):
    terminals_file: File | None
    time_limit: float | None
    demands: File | Frame | Mapping[Any, Any] | None
    demand_columns: str | Iterable[Hashable] | None
    demand_factor: Number | None
    skip_blank_demands: bool | None
    number_zones: bool | None
    closed_terminals: bool | None


class TransferKeywords(_DemandKeywords, total=False):
    integer: bool | None
    node_capacity: Number | None


class _RoutingKeywords(TransferKeywords, total=False):
    shorten: bool | None
    length: Number | None
    objective: str | None
    cost: Number | None


class SolveKeywords(_RoutingKeywords, total=False):
    method: str | None
    value_only: bool | None


class RequireKeywords(SolveKeywords, total=False):
    require: str | Iterable[str] | None


class RunKeywords(RequireKeywords, total=False):
    key: str | None
    tag: Tags | None
    steps: bool | None


class _FailKeywords(TypedDict, total=False):
    fail: str | Iterable[str] | None
    each: Hashable
    both_ways: bool | None


class PlanKeywords(_RoutingKeywords, _FailKeywords, total=False):
    price: Number | None
    module: str | Iterable[str | tuple[Number, Number]] | Mapping[Any, Number] | None
    budget: Number | None
    ceiling: Number | None
    max_utilisation: Number | None


class RouteKeywords(_DemandKeywords, _FailKeywords, total=False):
    metric: Number | None


class SweepKeywords(SolveKeywords, _FailKeywords, total=False):
    fail_each_edge: bool | None
    fail_each_node: bool | None
    changes: File | Frame | None
    workers: int | None
    scheduler: str | None


class ScheduleKeywords(RequireKeywords, total=False):
    cron: Required[str]
    timezone: str | None
    keep: int | None
    settle: float | None
    replace: bool | None
    max_shrink: str | float | None
    max_age: str | float | timedelta | None
    keep_versions: int | None
    afresh: bool | None
    tag: Tags | None
    steps: bool | None
