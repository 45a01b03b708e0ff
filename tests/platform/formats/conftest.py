import shlex
from decimal import Decimal
from typing import NamedTuple

import pytest

from skewflow.errors import InputError, called_from_shell
from skewflow.formats.loading import load_network
from skewflow.formats.options import ReadOptions
from skewflow.network.amounts import decimal_text

SIDES = {-1: "out", 1: "in", 0: ""}


class Read:
    """A network as plain lists, to compare with what a test wrote."""

    def __init__(self, network):
        self.network, self.kind, self.notes = network, network.kind, " ".join(network.notes)
        self.names = network.names.to_pylist()
        self.terminals = dict(network.meaning.terminals)
        capacities = [
            Decimal("inf" if units < 0 else decimal_text(units, 10**network.decimals))
            for units in network.capacity.tolist()
        ]
        self.edges = [
            (self.names[source], self.names[target], capacity)
            for source, target, capacity in zip(
                network.source, network.target, capacities, strict=True
            )
        ]
        self.capacities = [f"{capacity:f}" for capacity in capacities]
        self.sides = [
            f"{SIDES[one]},{SIDES[other]}".strip(",")
            for one, other in zip(network.source_side, network.target_side, strict=True)
        ]
        self.columns = {name: c.to_pylist() for name, c in network.edge_columns.items()}
        self.nodes = {
            key: dict(zip(self.names, column.to_pylist(), strict=True))
            for key, column in network.node_columns.items()
        }


@pytest.fixture
def write(tmp_path):
    def write(content, name="links.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.unlink(missing_ok=True)  # ext4 would flush a file that is written over.
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(write):
    """Load text or bytes as a file called `name`, or any other source as it is."""

    def read(source, name="links.csv", /, **options):
        source = write(source, name) if isinstance(source, str | bytes) else source
        return Read(load_network(source, ReadOptions(**options)))

    return read


@pytest.fixture
def refusal(read):
    """The message that a command would print."""

    def refusal(*arguments, **options):
        with called_from_shell(), pytest.raises(InputError) as caught:
            read(*arguments, **options)
        return str(caught.value)

    return refusal


@pytest.fixture
def small_blocks(monkeypatch):
    """Make a small file span many blocks."""
    monkeypatch.setattr("skewflow.formats.text.files.CHUNK_SIZE", 256)


class Answer(NamedTuple):
    value: Decimal
    notes: str


@pytest.fixture
def answer(write, command):
    """`answer(content, "--terminals p,q")` is what `skewflow solve` proves for a file or a path."""

    def answer(source, flags, name="links.csv"):
        path = write(source, name) if isinstance(source, str | bytes) else source
        result = command("solve", path, *shlex.split(flags), "--json", "--brief").json
        assert result["status"] == "optimal"
        return Answer(result["value"], "\n".join(result["notes"]))

    return answer


@pytest.fixture
def ask(write, command, tmp_path, monkeypatch):
    """`ask("solve n.csv --demands d.csv", n=..., d=...)` runs a command on files with that text.

    A keyword is a CSV's name, with `__` for a folder's slash. `files` has any others by name.
    """
    monkeypatch.chdir(tmp_path)

    def ask(line, files=(), **tables):
        named = {f"{name.replace('__', '/')}.csv": text for name, text in tables.items()}
        for name, content in (named | dict(files)).items():
            write(content, name)
        return command(*shlex.split(line), "--json", "--brief")

    return ask


@pytest.fixture
def proved(ask):
    """The JSON of such a command, which must be optimal, with its notes as one text."""

    def proved(*arguments, **tables):
        result = ask(*arguments, **tables).json
        assert result["status"] == "optimal"
        return result | {"notes": "\n".join(result["notes"])}

    return proved


@pytest.fixture
def refused(ask):
    """The one line with which such a command is refused."""

    def refused(*arguments, **tables):
        status, _, said = ask(*arguments, **tables)
        assert (status, said.count("\n")) == (2, 1), said
        return said

    return refused
