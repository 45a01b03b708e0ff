"""One table's rows as edges."""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.formats.edges.columns import RESERVED, choose_columns
from skewflow.formats.edges.directions import Directions, passing
from skewflow.formats.edges.formulas import in_words
from skewflow.formats.edges.matrix import doubts_of_shape, matrix_advice
from skewflow.formats.edges.producers import Gate, Producer, is_like, producer_of
from skewflow.formats.edges.roles import NOTHING, TableLayout, meaning_options, of_part
from skewflow.formats.edges.states import Conditions, States
from skewflow.formats.edges.total import Total
from skewflow.formats.edges.twins import Edges, Twinned, chosen, split_rows, turned
from skewflow.formats.edges.unused import UnusedColumns
from skewflow.formats.limits import LONGEST_NUMBER
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.cells import text_of
from skewflow.formats.tables.headers import key_of, other_columns
from skewflow.formats.tables.margins import Margins
from skewflow.formats.tables.products import Formula, Product, Read
from skewflow.formats.tables.respelling import respelling_of
from skewflow.formats.tables.table import Content, Rows, Table
from skewflow.formats.tables.units import converted
from skewflow.formats.tables.values import CarriedColumns, names_in
from skewflow.network.batches import EdgeBatch
from skewflow.network.conventions import Conventions
from skewflow.network.exact import Numbers
from skewflow_solver import BoolArray


class EdgeReader:
    """Reads one table of `content`, whose `first` batch shows which column holds what."""

    def __init__(
        self,
        content: Content,
        table: Table,
        first: Rows,
        conditions: Conditions,
        options: ReadOptions,
    ) -> None:
        self._content, self._table, self._options = content, table, options
        self._producer = producer = _producer(content, table, first)
        with matrix_advice(table, first):
            self.columns = columns = choose_columns(table, content.kind, producer, first, options)
        self._directions = Directions(table, columns, producer, content.kind, first, options)
        self._states = States(table, producer, first, conditions)
        self._unused = UnusedColumns(table.header, self._used(), producer, columns.along, options)
        self._shape_notes = doubts_of_shape(table, first)
        end_columns = columns.source, columns.target
        self._margins = Margins(table, first, end_columns, columns.along[0].column)
        factors = {column for term in columns.along[1:] for column in term.columns}
        units = {} if self._margins.unit_column in factors else self._margins.units
        self._capacities = {
            formula: Product(
                table, _under_units(formula, units), "capacity", options.default_capacity
            )
            for formula in (columns.along, columns.against)
        }
        self._converted: list[str] = []
        self._carried = CarriedColumns(columns.others, table.mark)
        own = {columns.along[0].column} - {*columns.others.values()}
        lost = other_columns(table.header, set(range(len(table.header))) - own, {}, RESERVED)
        self._lost = CarriedColumns(lost, table.mark)  # the capacity's own column
        ends = [text_of(self._margins.first.columns[column]) for column in end_columns]
        self._respelling = respelling_of(*ends) if content.kind is None else None
        self.some_names = pa.concat_arrays([*map(self._respelled, ends)])
        self._sum: Fraction | None = Fraction(0)  # of the capacities, while they are as written

    def batches(self, total: Total) -> Iterator[Twinned]:
        for rows in self._margins.rows(self._totals, "capacities"):
            yield self._edges(rows, total.places)

    def notes(self, one_way: int, two_way: int) -> Iterator[str]:
        """How the table was read. The counts are of the whole network's edges."""
        producer = self._producer
        yield self._headline()
        if producer.prefixes:
            yield (
                "Sources and targets are numbered separately, so their names start with "
                f"{producer.prefixes[0]!r} and {producer.prefixes[1]!r}."
            )
        yield from self._table.learned().notes
        own = [*self._shape_notes, self._respelling and self._respelling.note]
        own += ["Numbers have decimal commas." if self._table.mark.mark == "," else None]
        own += [note for each in self._capacities.values() for note in each.notes()]
        own += self._converted
        if blanks := sum(each.defaulted for each in self._capacities.values()):
            own.append(f"Blank capacities taken as {self._options.default_capacity}: {blanks:,}.")
        own += [*self._states.notes(), *self._unused.notes(one_way, two_way)]
        yield from self._margins.notes
        where = f"{self._table.part}: " if self._table.part else ""
        yield from (where + note for note in own if note)

    def cautions(self) -> Iterator[str]:
        """What the answer leaves out for any network of this producer."""
        yield from self._producer.notes
        keys = [key_of(term.text) for term in self.columns.along if term.columns]
        for pattern, caution in self._producer.cautions.items():
            if any(is_like(key, pattern) for key in keys):
                yield caution

    def conventions(self) -> Conventions:
        """What the options that read this table's other columns need to know, once it is read."""
        producer, along = self._producer, self.columns.along
        kept = {**self._carried.columns, **self._lost.columns}
        name_of = {column: name for name, column in kept.items()}
        derating = [factor.column for factor in producer.capacity if factor.derates]
        unit = self._capacities[along].unit
        if unit is None and along[0].columns and "*" not in (self._options.capacity or ""):
            unit = producer.unit

        def like(pattern: str | None) -> tuple[str, ...]:
            return tuple(name for name in self._carried.columns if is_like(key_of(name), pattern))

        return Conventions(
            unit=unit or None,
            capacity_column=along[0].text if self._lost.columns else None,
            edge_marks=self._carried.marks(),
            reversed_by=name_of.get(self._directions.reversing_column),
            derating=tuple(t.text for t in along if t.blank and key_of(t.text) in derating),
            zero_is_unlimited=like(producer.zero_is_unlimited),
            switches=like(producer.state) if self._states.switch else (),
            where=self._options.where or (),
            extendable=like(producer.extendable),
            roles=self._roles(),
            table=self._layout()._asdict(),
        )

    def _roles(self) -> dict[str, str]:
        table, columns, switch = self._table, self.columns, self._states.switch
        ends = table.header[columns.source], table.header[columns.target]
        source, target = ("source", "target") if self._content.kind else ends
        has_back = columns.against != columns.along
        roles = {
            "source": repr(source),
            "target": repr(target),
            "capacity": in_words(columns.along, table.header),
            "capacity back": in_words(columns.against, table.header) if has_back else NOTHING,
            "direction": self._directions.role,
            "state": repr(switch) if switch else NOTHING,
        }
        return of_part(table.part, roles)

    def _layout(self) -> TableLayout:
        content, table, columns = self._content, self._table, self.columns
        kept: dict[int | None, str] = {
            columns.source: "source",
            columns.target: "target",
            columns.along[0].column: "capacity",
            columns.direction: "directed",
            **dict(zip(columns.sides or (), ("source_side", "target_side"), strict=False)),
            **{column: name for name, column in columns.others.items()},
        }
        comment = self._producer.comment
        return TableLayout(
            header=list(table.header),
            kept_as=[kept.get(column) for column in range(len(table.header))],
            options=meaning_options(vars(self._options)),
            title=content.title,
            named=table.named,
            kind=content.kind,
            producer=content.producer.name if content.producer else None,
            comments=[
                line[:1000] for line in table.preamble if comment and re.match(comment, line)
            ],
            prefixes=self._producer.prefixes,
            unit_of_cells=self._capacities[columns.along].unit_of_cells,
        )

    def _edges(self, rows: Rows, most: int) -> Twinned:
        columns, two_arcs = self.columns, self._producer.two_arcs
        source, target = self._ends(rows)
        ways, live = self._directions.ways(rows), self._states.live(rows)
        self._unused.watch(rows)
        if columns.along == columns.against:
            along = self._read(rows, columns.along, live & (ways.along | ways.against), most)
            against = along
        else:
            along = self._read(rows, columns.along, live & ways.along, most)
            against = self._read(rows, columns.against, live & ways.against, LONGEST_NUMBER)
            unit, wanted = (self._capacities[f].unit for f in (columns.against, columns.along))
            numbers, self._converted = converted(against.numbers, unit, wanted, "The way back is")
            against = against._replace(numbers=numbers.rounded(most))
        self._add_to_sum(along)
        decimals = max(along.numbers.decimals, against.numbers.decimals)
        cells = self._cells_lost(rows, along.altered) | self._carried.read(rows)

        def batch_of(edges: Edges) -> EdgeBatch:
            sides = self._directions.sides(rows, edges.one_way)
            batch = EdgeBatch(source, target, *sides, edges.units, decimals, cells)
            return batch if self._options.kind == "undirected" else turned(batch, edges.is_reversed)

        if against is along and not two_arcs:
            one_way = ~(ways.along & ways.against)
            return Twinned(batch_of(Edges(along.numbers.units, one_way, ways.against & one_way)))
        units = (each.numbers.finer(decimals) for each in (along, against))
        own, twins, has_twin = split_rows(ways, next(units), next(units), two_arcs)
        if not len(twinned := np.flatnonzero(has_twin)):
            return Twinned(batch_of(own))
        return Twinned(batch_of(own), chosen(batch_of(twins), twinned), twinned)

    def _read(self, rows: Rows, formula: Formula, live: BoolArray, most: int) -> Read:
        return self._capacities[formula].read(rows, live, most)

    def _ends(self, rows: Rows) -> list[pa.Array]:
        ends = [
            self._respelled(names_in(rows, column, what))
            for column, what in ((self.columns.source, "source"), (self.columns.target, "target"))
        ]
        if (prefixes := self._producer.prefixes) is None:
            return ends
        pairs = zip(prefixes, ends, strict=True)
        return [pc.binary_join_element_wise(prefix, names, "") for prefix, names in pairs]

    def _respelled(self, names: pa.Array) -> pa.Array:
        return self._respelling.applied(names) if self._respelling else names

    def _cells_lost(self, rows: Rows, altered: BoolArray) -> dict[str, pa.Array]:
        """The capacity's own column, in the rows whose capacity is not what it says."""
        kept = self._lost.read(rows) if altered.any() else {}
        return {name: pc.if_else(altered, cells, None) for name, cells in kept.items()}

    def _add_to_sum(self, read: Read) -> None:
        if self._sum is not None and len(self.columns.along) == 1 and not read.altered.any():
            self._sum += Fraction(read.numbers.total(), 10**read.numbers.decimals)
        else:
            self._sum = None

    def _totals(self, last: Rows) -> tuple[Numbers, Fraction] | None:
        column = self.columns.along[0].column
        if self._sum is None or column is None or not last.cells_at(0)[column]:
            return None
        stated = self._read(last, self.columns.along, np.ones(1, np.bool_), LONGEST_NUMBER)
        return stated.numbers, self._sum

    def _used(self) -> set[int | None]:
        columns = self.columns
        return {
            *(columns.source, columns.target, columns.others.get("id")),
            *(column for term in (*columns.along, *columns.against) for column in term.columns),
            *self._directions.columns,
            *self._states.columns,
            *([columns.direction, *(columns.sides or ())] if self._content.kind else []),
            *(
                index
                for index, title in enumerate(self._table.header)
                if title in self._table.own_columns
            ),
        }

    def _headline(self) -> str:
        content, table, columns = self._content, self._table, self.columns
        ends = {"source": table.header[columns.source], "target": table.header[columns.target]}
        parts = [f"{end} from {t!r}" for end, t in ends.items() if t != end and not content.kind]
        if not any(term.columns for term in columns.along):
            parts.append(f"capacity {in_words(columns.along, table.header)} for every edge")
        elif content.capacity_is and self._options.capacity is None:
            parts.append(f"capacity from {content.capacity_is}")
        else:
            parts.append(f"capacity from {in_words(columns.along, table.header)}")
        if columns.against != columns.along:
            parts.append(f"back from {in_words(columns.against, table.header)}")
        name = "" if content.kind else self._producer.name
        title = ", ".join(filter(None, [content.title, name, "" if table.named else "no header"]))
        subject = f"Read {table.part}" if table.part else "Read"
        return f"{subject} as {title}: {', '.join(parts)}; {self._directions.in_words()}."


def _under_units(formula: Formula, units: Mapping[Any, str]) -> Formula:
    """The formula, with the units that the table states for its columns."""
    return tuple(term._replace(heading=units.get(term.column)) for term in formula)


def _producer(content: Content, table: Table, first: Rows) -> Producer:
    """A table's conventions. A graph format has its own, so a producer can only add warnings."""
    if content.producer:
        return content.producer

    def all_pass(gate: Gate) -> bool:
        passed = passing(first, table.header, gate)
        return passed is not None and bool(passed.all())

    found = producer_of(table.header, table.preamble, table.part, all_pass)
    return Producer(cautions=found.cautions, harmless=found.harmless) if content.kind else found
