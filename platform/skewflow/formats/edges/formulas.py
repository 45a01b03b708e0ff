"""What gives an edge's capacity: a product of columns and numbers."""

from collections.abc import Collection, Sequence
from functools import partial

from skewflow.errors import InputError, flag
from skewflow.formats.edges.producers import Factor, Producer, column_like, is_like
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables import headers
from skewflow.formats.tables.headers import first_with, key_of, listed
from skewflow.formats.tables.products import Formula, Term, mirrored, parse_formula
from skewflow.formats.tables.table import Rows, Table
from skewflow.formats.tables.words import words_in


def choose_formulas(
    table: Table,
    first: Rows,
    producer: Producer,
    taken: Collection[int | None],
    options: ReadOptions,
) -> tuple[Formula, Formula]:
    """The capacity along each row and against it. Both are empty if nothing gives one."""
    header = ["" if index in taken else name for index, name in enumerate(table.header)]
    keys = list(map(key_of, header))
    own = producer.capacity[0] if producer.capacity else None
    if options.capacity is None:
        terms = _usual(table, first, header, own, options)
    else:
        terms = parse_formula(table.origin, header, options.capacity, partial(_unknown, header))
    keyed = [(term, "" if term.column is None else keys[term.column]) for term in terms]
    if _is_first_factor(terms, keys, producer, options):
        for factor in producer.capacity[1:]:
            keyed.append((Term("", first_with(keys, [factor.column]), factor.blank), factor.column))
    along, against = [], []
    for term, key in keyed:
        back = mirrored(term, key, header, producer.mirror)
        along.append(term)
        against.append(back._replace(signed=back != term and not producer.two_arcs))
    return _completed(along, header, producer), _completed(against, header, producer)


def _unknown(header: Sequence[str], name: str) -> str:
    choice = f"one of {listed(header)}, or " if any(header) else ""
    return (
        f"there is no column or attribute {name!r} for capacities. Give {flag('capacity')} "
        f"{choice}a number, or a product of them with * between."
    )


def _completed(terms: Sequence[Term], header: Sequence[str], producer: Producer) -> Formula:
    """The terms with their columns' titles and conventions, less those whose column is missing."""
    completed = []
    for term in terms:
        if term.column is not None:
            title = header[term.column]
            unlimited = is_like(key_of(title), producer.zero_is_unlimited)
            completed.append(term._replace(text=title, zero_is_unlimited=unlimited))
        elif term.text:
            completed.append(term)
    return tuple(completed)


def in_words(formula: Formula, header: Sequence[str]) -> str:
    """A formula for a note, such as `'capacity' times 'lanes'`."""
    words = []
    for term in formula:
        words.append(term.text if term.column is None else repr(term.text))
        if term.instead:
            words[-1] += f" ({header[term.instead[1]]!r} where {header[term.instead[0]]!r})"
    return " times ".join(words)


def _usual(
    table: Table, first: Rows, header: list[str], own: Factor | None, options: ReadOptions
) -> list[Term]:
    """The one term that gives the capacity when the caller names none, if there is such a term."""
    if not table.named:
        free = [index for index, name in enumerate(header) if name]
        return [Term("", free[0])] if len(free) == 1 or free[:1] == [2] else []
    keys, instead = list(map(key_of, header)), None
    if own and own.instead and {*own.instead} <= {*keys}:
        switch, optimum = map(keys.index, own.instead)
        is_solved = any(word.strip("0.,") for word in words_in(first, optimum))  # or 0 throughout
        instead = (switch, optimum) if is_solved else None
    if own and "capacity" not in keys and (column := column_like(keys, own.column)) is not None:
        return [Term("", column, instead=instead)]
    if (column := _usual_column(table.origin, header)) is not None:
        return [Term("", column)]
    if own and own.instead and (instead or table.part):  # PyPSA omits a column that is all zeros.
        return [Term(options.default_capacity or "0", instead=instead)]
    return []


def _usual_column(origin: str, header: list[str]) -> int | None:
    keys = list(map(headers.capacity_key, header))
    if (best := first_with(keys, headers.CAPACITIES)) is None:
        return None
    rivals = [i for i, key in enumerate(keys) if key == keys[best]]
    if keys[best] == "weight":
        rivals += [i for i, key in enumerate(keys) if "capacit" in key]
    exact = [i for i in rivals if header[i].strip().casefold() == "capacity"]
    if len(rivals := exact or rivals) > 1:
        raise InputError(
            f"{origin}: several columns could be the capacity: "
            f"{listed(header[i] for i in rivals)}. Name one with {flag('capacity')}."
        )
    return rivals[0]


def _is_first_factor(
    terms: Sequence[Term], keys: Sequence[str], producer: Producer, options: ReadOptions
) -> bool:
    """Whether `terms` is only the start of the producer's product, which is to be completed."""
    if len(terms) != 1 or not producer.capacity:
        return False
    if (column := terms[0].column) is None:
        return options.capacity is None
    is_wanted = options.capacity is None or producer.always_product
    return is_wanted and is_like(keys[column], producer.capacity[0].column or ".*")
