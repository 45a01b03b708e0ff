"""GFA 1.0 to 1.2 sequence graphs: segments are nodes, and links and jumps bidirected edges.

A walk that reads a segment forwards (`+`) arrives by an `in` side and leaves by an `out` side, and
the other way round when it reads it backwards. So a link and its reverse complement have the same
two ends, and the sides of a path's edges give back its orientations.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from skewflow.errors import flag
from skewflow.formats.limits import LONGEST_WHOLE_LINE
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.cells import cell_text, shown
from skewflow.formats.tables.table import Content, Records
from skewflow.formats.text.decoding import Text
from skewflow.network.batches import Meaning
from skewflow.network.conventions import Conventions
from skewflow.network.spelling import node_name

Step = tuple[str, bool]
"""A segment, and whether it is read forwards."""

Join = tuple[Step, Step, bool]
"""Two steps in a row, and whether a jump joins them, and not a link."""

_FIELDS = {"H": 1, "S": 3, "L": 5, "J": 5, "P": 2, "W": 6}
_PATH_SEPARATOR = re.compile(r"(?<=[+-])([,;])")
_WALK_STEP = re.compile(r"([<>])([^<>]*)")
_TAG = re.compile(r"(\w\w):[AifZJHB]:(.*)")


def read_network(text: Text, options: ReadOptions) -> Content:
    graph = _Graph(text)
    for number, line in graph.text.lines(LONGEST_WHOLE_LINE):
        graph.add(number, line)
    if options.capacity is None:
        graph.check_paths()
    terminals = {name: (name,) for name in graph.ends}
    inner_ends = tuple(name for name in graph.ends if name in graph.passed)
    edges = graph.links().table(
        notes=graph.notes(),
        meaning=Meaning(terminals=terminals),
        conventions=Conventions(inner_ends=inner_ends if options.capacity is None else None),
    )
    edges = replace(edges, own_columns=("capacity", "jump", "overlap", "distance"))
    uses = "how often paths and walks use each link" if graph.ends else None
    return Content("GFA", edges, "bidirected", graph.segments.table(), capacity_is=uses)


class _Graph:
    def __init__(self, text: Text) -> None:
        self.text = text
        self.segments = Records(text.origin, "node")
        self.ends: dict[str, int] = {}
        self.passed: set[str] = set()
        self._ignored: set[str] = set()
        self._names: set[str] = set()
        self._links: dict[Join, tuple[int, Step, Step, dict[str, str]]] = {}
        self._uses: Counter[Join] = Counter()
        self._closings: Counter[Join] = Counter()  # from a circular path's end to its start
        self._first_use: dict[Join, int] = {}
        self._empty_paths = 0

    def add(self, number: int, line: str) -> None:
        line = line.strip()
        fields = [cell.strip() for cell in line.split("\t")] if "\t" in line else line.split()
        kind = fields[0]
        if kind.startswith("#"):
            return
        if kind == "E" or (kind == "H" and "VN:Z:2" in line):
            raise self.text.error(
                number, "this is GFA 2. Convert it to GFA 1, as gfapy-convert does."
            )
        if len(kind) != 1 or not "A" <= kind <= "Z":
            raise self.text.error(number, f"{shown(kind)} is no type of GFA line. Correct it.")
        if len(fields) < _FIELDS.get(kind, 0):
            raise self.text.error(
                number, f"{kind} lines have {_FIELDS[kind]} or more fields. Complete this one."
            )
        if kind == "S":
            self._segment(number, fields)
        elif kind in ("L", "J"):
            one, other = (self._step(number, *fields[at : at + 2]) for at in (1, 3))
            gap = {"overlap" if kind == "L" else "distance": cell for cell in fields[5:6]}
            link = number, one, other, gap | _tags(fields[6:])
            self._links.setdefault(_either_way(one, other, kind == "J"), link)
        elif kind in ("P", "W"):
            steps, *rest = fields[_FIELDS[kind] :] or [""]
            if steps in ("", "*"):
                self._empty_paths += 1
            else:
                parse = self._path_steps if kind == "P" else self._walk_steps
                self._follow(number, *parse(number, steps), _tags(rest).get("TP") == "circular")
        elif kind != "H":
            self._ignored.add(kind)

    def check_paths(self) -> None:
        """Refuse a path that steps where no link is, since its use could not be counted."""
        for (one, other, is_jump), number in self._first_use.items():
            if not is_jump and (one, other, is_jump) not in self._links:
                raise self.text.error(
                    number,
                    f"the path steps between {shown(one[0])} and {shown(other[0])} in a way that "
                    f"no L line allows. Add the link, or pass {flag('capacity')} with a tag or a "
                    "number.",
                )

    def notes(self) -> list[str]:
        unjoined = (self._uses | self._closings).keys() - self._links.keys()
        counts = {
            "Jumps (J lines), which are edges as links are": sum(jump for *_, jump in self._links),
            "Paths with no steps, left out": self._empty_paths,
            "Steps of paths that no line joins, and that are no edges": len(unjoined),
        }
        notes = [f"{what}: {count:,}." for what, count in counts.items() if count]
        ignored = ", ".join(sorted(self._ignored))
        return notes + [f"Lines of type {ignored} are not used."] * bool(ignored)

    def links(self) -> Records:
        for name, number in self.ends.items():
            self._check_segment(number, name)
        edges = Records(self.text.origin, "source", "target", "source_side", "target_side")
        has_jumps = any(is_jump for *_, is_jump in self._links)
        for key, (number, one, other, tags) in self._links.items():
            self._check_segment(number, one[0])
            self._check_segment(number, other[0])
            sides = "out" if one[1] else "in", "in" if other[1] else "out"
            cells = {"capacity": str(self._uses[key] + self._closings[key])} if self.ends else {}
            cells |= {"jump": cell_text(key[2])} if has_jumps else {}
            edges.add(number, [one[0], other[0], *sides], cells | tags)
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

    def _path_steps(self, number: int, written: str) -> tuple[list[Step], list[bool]]:
        """A P line's steps, and for each but the last, whether a jump follows it."""
        parts = _PATH_SEPARATOR.split(written.removesuffix(","))
        steps = [self._step(number, step[:-1], step[-1:]) for step in parts[::2]]
        return steps, [separator == ";" for separator in parts[1::2]]

    def _walk_steps(self, number: int, written: str) -> tuple[list[Step], list[bool]]:
        if not written.startswith(("<", ">")):
            raise self.text.error(number, "the walk is not of the form >a<b. Correct it.")
        steps = [(node_name(name), arrow == ">") for arrow, name in _WALK_STEP.findall(written)]
        return steps, [False] * (len(steps) - 1)

    def _follow(self, number: int, steps: list[Step], jumps: list[bool], is_circular: bool) -> None:
        for name, _ in (steps[0], steps[-1]):
            self.ends.setdefault(name, number)
        self.passed.update(name for name, _ in steps[1:-1])
        for join, count in Counter(zip(steps, steps[1:], jumps, strict=False)).items():
            self._uses[key := _either_way(*join)] += count
            self._first_use.setdefault(key, number)
        if is_circular:
            self._closings[_either_way(steps[-1], steps[0], False)] += 1


def _either_way(one: Step, other: Step, is_jump: bool) -> Join:
    """A key that is the same for a link and for its reverse complement."""
    return min((one, other, is_jump), ((other[0], not other[1]), (one[0], not one[1]), is_jump))


def _tags(fields: Sequence[str]) -> dict[str, str]:
    return {tag[1]: tag[2] for field in fields if (tag := _TAG.match(field))}
