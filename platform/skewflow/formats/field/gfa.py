"""GFA 1.0 and 1.1 sequence graphs: segments are nodes, and links bidirected edges.

A walk that reads a segment forwards (`+`) arrives by an `in` side and leaves by an `out` side, and
the other way round when it reads it backwards. So a link and its reverse complement have the same
two ends, and the sides of a path's edges give back its orientations.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from skewflow.formats.cells import shown
from skewflow.formats.limits import LONGEST_GFA_LINE
from skewflow.formats.options import ReadOptions
from skewflow.formats.table import Content, Records
from skewflow.formats.text import Text
from skewflow.network.batches import Meaning
from skewflow.network.spelling import node_name

Step = tuple[str, bool]
"""A segment, and whether it is read forwards."""

_FIELDS = {"H": 1, "S": 3, "L": 5, "P": 3, "W": 7}
_PATH_COMMA = re.compile(r"(?<=[+-]),")
_WALK_STEP = re.compile(r"([<>])([^<>]*)")
_TAG = re.compile(r"(\w\w):[AifZJHB]:(.*)")


def read_network(text: Text, options: ReadOptions) -> Content:
    graph = _Graph(text)
    for number, line in graph.text.lines(LONGEST_GFA_LINE):
        graph.add(number, line)
    ignored = ", ".join(sorted(graph.ignored))
    notes = [f"Lines of type {ignored} are not used."] if ignored else []
    title = "GFA" if options.capacity or not graph.ends else "GFA, capacity from paths and walks"
    terminals = {name: (name,) for name in graph.ends}
    edges = graph.links().table(notes=notes, meaning=Meaning(terminals=terminals))
    return Content(title, edges, "bidirected", graph.segments.table())


class _Graph:
    def __init__(self, text: Text) -> None:
        self.text = text
        self.segments = Records(text.origin, "node")
        self.ends: dict[str, int] = {}
        self.ignored: set[str] = set()
        self._names: set[str] = set()
        self._links: dict[tuple[Step, Step], tuple[int, Step, Step, dict[str, str]]] = {}
        self._uses: Counter[tuple[Step, Step]] = Counter()
        self._first_use: dict[tuple[Step, Step], int] = {}

    def add(self, number: int, line: str) -> None:
        line = line.strip()
        fields = [cell.strip() for cell in line.split("\t")] if "\t" in line else line.split()
        kind = fields[0]
        if kind.startswith("#"):
            return
        if kind in ("E", "J") or (kind == "H" and "VN:Z:2" in line):
            raise self.text.error(number, "this is GFA 1.2 or 2. Convert it to GFA 1.0 or 1.1.")
        if len(kind) != 1 or not "A" <= kind <= "Z":
            raise self.text.error(number, f"{shown(kind)} is no type of GFA line. Correct it.")
        if len(fields) < _FIELDS.get(kind, 0):
            raise self.text.error(
                number, f"{kind} lines have {_FIELDS[kind]} or more fields. Complete this one."
            )
        if kind == "S":
            self._segment(number, fields)
        elif kind == "L":
            one, other = (self._step(number, *fields[at : at + 2]) for at in (1, 3))
            overlap = {"overlap": fields[5]} if len(fields) > 5 else {}
            link = number, one, other, overlap | _tags(fields[6:])
            self._links.setdefault(_either_way(one, other), link)
        elif kind == "P":
            steps = _PATH_COMMA.split(fields[2].removesuffix(","))
            self._walk(number, [self._step(number, step[:-1], step[-1:]) for step in steps])
        elif kind == "W":
            if not fields[6].startswith(("<", ">")):
                raise self.text.error(number, "the walk is not of the form >a<b. Correct it.")
            found = _WALK_STEP.findall(fields[6])
            self._walk(number, [(node_name(name), arrow == ">") for arrow, name in found])
        elif kind != "H":
            self.ignored.add(kind)

    def links(self) -> Records:
        for (one, other), number in self._first_use.items():
            if (one, other) not in self._links:
                raise self.text.error(
                    number,
                    f"the path steps between {shown(one[0])} and {shown(other[0])} "
                    "in a way that no L line allows. Add the link.",
                )
        for name, number in self.ends.items():
            self._check_segment(number, name)
        edges = Records(self.text.origin, "source", "target", "source_side", "target_side")
        for key, (number, one, other, tags) in self._links.items():
            self._check_segment(number, one[0])
            self._check_segment(number, other[0])
            sides = "out" if one[1] else "in", "in" if other[1] else "out"
            uses = {"capacity": str(self._uses[key])} if self.ends else {}
            edges.add(number, [one[0], other[0], *sides], uses | tags)
        return edges

    def _segment(self, number: int, fields: Sequence[str]) -> None:
        tags = _tags(fields[3:])
        length = tags.pop("LN", "" if fields[2] == "*" else str(len(fields[2])))
        self.segments.add(number, fields[1:2], {"length": length} | tags)
        self._names.add(node_name(fields[1]))

    def _check_segment(self, number: int, name: str) -> None:
        if self._names and name not in self._names:
            raise self.text.error(number, f"no S line gives the segment {shown(name)}. Add one.")

    def _step(self, number: int, name: str, sign: str) -> Step:
        if sign not in ("+", "-"):
            raise self.text.error(number, f"an orientation is {shown(sign)}. Write + or -.")
        return node_name(name), sign == "+"

    def _walk(self, number: int, steps: Sequence[Step]) -> None:
        for name, _ in (steps[0], steps[-1]):
            self.ends.setdefault(name, number)
        for (one, other), count in Counter(pairwise(steps)).items():
            self._uses[key := _either_way(one, other)] += count
            self._first_use.setdefault(key, number)


def _either_way(one: Step, other: Step) -> tuple[Step, Step]:
    """A key that is the same for a link and for its reverse complement."""
    return min((one, other), ((other[0], not other[1]), (one[0], not one[1])))


def _tags(fields: Sequence[str]) -> dict[str, str]:
    return {tag[1]: tag[2] for field in fields if (tag := _TAG.match(field))}
