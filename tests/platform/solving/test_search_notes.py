"""What a search shows as it goes, and stopping it."""

import re
import signal
import subprocess
import sys
from decimal import Decimal
from functools import partial

import pytest

import skewflow
from benchmarks.networks import write_csv
from skewflow.solving import search_notes

LINE = re.compile(r" *\d+ s  value (\S+)  bound (\S+)  gap (\S+)%")
FLAGS = "--kind", "directed", "--terminals", "t0,t1,t2,t3"


def grid(folder, edges):
    write_csv(folder / "grid.csv", "grid", "directed", edges, 4, unbalanced=True)
    return folder / "grid.csv"


def figures(text):
    return [tuple(map(Decimal, found)) for found in LINE.findall(text)]


def test_a_search_shows_its_value_bound_and_gap_in_the_files_units(command, tmp_path, monkeypatch):
    monkeypatch.setattr(search_notes, "_INTERVAL", 0.005)
    file = grid(tmp_path, 5000)
    file.write_text(re.sub(r",(\d+)\n", r",\1e-2\n", file.read_text()))
    first = command("solve", file, *FLAGS, "--json", "--time-limit", "0")
    outcome = command("solve", file, *FLAGS, "--json")
    lines = figures(outcome.err)
    assert not figures(first.err)
    assert outcome.err.count("Searching for up to 60 s (--time-limit).") == 1
    assert lines[0][:2] == (first.json["value"], first.json["upper_bound"])
    assert len(set(lines)) == len(lines) > 2
    for value, bound, gap in lines:
        assert value <= outcome.json["value"] <= bound
        assert float(gap) == pytest.approx(float(100 * (1 - value / bound)), rel=0.01)


def test_the_gap_and_the_lines_of_a_search_for_the_least_cost_are_the_costs(
    command, tmp_path, monkeypatch
):
    monkeypatch.setattr(search_notes, "_INTERVAL", 0.005)
    write_csv(file := tmp_path / "grid.csv", "grid", "undirected", 1000, 4)
    asked = "solve", file, *FLAGS[2:], "--cost", "3", "--json"
    first, last = command(*asked, "--time-limit", "0").json, command(*asked)
    assert (first["status"], first["value"]) == ("feasible", first["upper_bound"])
    assert float(first["gap"]) == pytest.approx(float(1 - first["cost_bound"] / first["cost"]))
    lines = re.findall(r"value (\S+)  cost (\S+)  bound (\S+)  gap (\S+)%", last.err)
    assert (last.json["status"], bool(lines)) == ("optimal", True)
    for value, cost, bound, gap in ([*map(float, line)] for line in lines):
        assert (value, gap) == (first["value"], pytest.approx(100 * (1 - bound / cost), abs=0.06))


def test_the_library_searches_in_silence(tmp_path, capsys):
    solution = skewflow.solve(grid(tmp_path, 2500), ["t0", "t1", "t2", "t3"], kind="directed")
    assert (solution.status, solution.method) == ("optimal", "linear")
    assert capsys.readouterr() == ("", "")


@pytest.mark.slow
def test_ctrl_c_ends_a_search(tmp_path):
    arguments = [sys.executable, "-m", "skewflow", "solve", grid(tmp_path, 200_000), *FLAGS]
    # A shell starts its background jobs deaf to Ctrl-C, and their children inherit that.
    hear = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True, preexec_fn=hear) as solving:
        next(filter(LINE.match, solving.stderr))
        solving.send_signal(signal.SIGINT)
        rest = solving.stderr.read()
    assert solving.returncode == 1
    assert rest.endswith("Stopped.\n")
    assert "Traceback" not in rest
