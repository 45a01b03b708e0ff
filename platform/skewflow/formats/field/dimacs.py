"""DIMACS maximum-flow problems: `p max`, the source and sink on `n` lines, and `a` lines."""

from collections.abc import Generator, Iterator

from skewflow.errors import InputError
from skewflow.formats.field.counts import check_count, whole_number
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.cells import shown
from skewflow.formats.tables.table import Content, Returning, Table, batched
from skewflow.formats.text.decoding import Text
from skewflow.network.batches import Learned, Meaning


def read_network(text: Text, options: ReadOptions) -> Content:
    lines = ((number, words) for number, line in text.lines() if (words := _words(line)))
    number, words = next(lines, (1, []))
    if len(words) != 4 or words[:2] != ["p", "max"]:
        raise text.error(
            number, "this is not a DIMACS maximum-flow problem. Start with: p max NODES ARCS."
        )
    nodes, stated = (whole_number(text, number, word, "a count") for word in words[2:])

    def node(number: int, word: str) -> str:
        if (value := whole_number(text, number, word, "a node")) > nodes:
            raise text.error(number, f"there is no node {value} of {nodes}. Correct the p line.")
        return str(value)

    def arcs() -> Generator[tuple[int, list[str]], None, tuple[Learned, list[str]]]:
        ends: dict[str, str] = {}
        count = 0
        for number, words in lines:
            if words[0] == "a" and len(words) == 4:
                count += 1
                yield number, [node(number, words[1]), node(number, words[2]), words[3]]
            elif words[0] == "n" and words[2:] in (["s"], ["t"]):
                name = node(number, words[1])
                if words[2] in ends or name in ends.values():
                    raise text.error(number, "give one source and one sink, at different nodes.")
                ends[words[2]] = name
            else:
                raise text.error(
                    number,
                    f"{shown(' '.join(words))} is not understood. "
                    "Write a FROM TO CAPACITY, n NODE s, n NODE t, or c and a comment.",
                )
        notes = check_count(text.origin, stated, count)
        if len(ends) == 1:
            raise InputError(f"{text.origin}: it lacks a source or a sink. Add the other n line.")
        terminals = {name: (name,) for _, name in sorted(ends.items())}
        return Learned(notes, Meaning(terminals=terminals, one_way=bool(ends))), [*ends.values()]

    rows = Returning(arcs())

    def listed() -> Iterator[tuple[str, list[str]]]:
        """The source and the sink as rows of a node table, since no arc need have them."""
        yield from ((f"node {name}", [name]) for name in rows.result()[1])

    header, batches = ["source", "target", "capacity"], batched(text.origin, 3, rows)
    edges = Table(text.origin, header, batches, learned=lambda: rows.result()[0])
    ends = Table(text.origin, ["node"], batched(text.origin, 1, listed()))
    return Content("DIMACS", edges, "directed", ends)


def _words(line: str) -> list[str]:
    """A line's words in lower case, or none if it is a comment."""
    words = line.lower().split()
    return [] if words[0].startswith("c") else words
