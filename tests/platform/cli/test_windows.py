"""What Windows does differently, brought about here."""

import io
import json
import os
import subprocess
import sys
from types import SimpleNamespace

import click
import pytest

from skewflow.cli.main import main
from skewflow.display import table_lines

SIGNALS_AS_ON_WINDOWS = """
import os, signal, time
from skewflow.cli.commands import worker

del signal.pthread_kill
os.kill = lambda pid, number: os._exit(number)
worker._GRACE_SECONDS = 0.01
send = worker._signal_main_thread

def send_twice():
    # The second signal is under way as the block ends.
    send()
    time.sleep(0.3)
    send()

worker._signal_main_thread = send_twice
try:
    with worker._stop_signals():
        signal.raise_signal(signal.SIGINT)
        while True:
            time.sleep(0.01)
except KeyboardInterrupt:
    time.sleep(0.4)
    print("the tick can be handed back")
"""


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_name_that_the_output_cannot_encode_is_escaped(tmp_path, monkeypatch, flags):
    (tmp_path / "a.csv").write_text("source,target,capacity\nŁódź,Köln,1\n", encoding="utf-8")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(written := io.BytesIO(), "cp1252"))
    monkeypatch.setattr("skewflow.cli.main.show_progress", lambda: None)
    assert main(["solve", str(tmp_path / "a.csv"), "--terminals", "Łódź,Köln", *flags]) == 0
    if flags:
        assert "Łódź" in str(json.loads(written.getvalue()))
    else:
        assert all(n in written.getvalue().decode("cp1252") for n in ("\\u0141ód\\u017a", "Köln"))


def test_a_query_is_not_expanded(workspace, monkeypatch, capsys):
    monkeypatch.setenv("path", "C:")
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr("skewflow.cli.main.show_progress", lambda: None)
    arguments = ["query", "RETURN $path AS p", "--param", "path=7", "--json"]
    monkeypatch.setattr(sys, "argv", ["skewflow", *arguments])
    assert (main(), json.loads(capsys.readouterr().out)) == (0, [{"p": 7}])


@pytest.mark.slow
def test_a_worker_that_is_told_to_stop_does_not_kill_itself():
    said = subprocess.check_output([sys.executable, "-c", SIGNALS_AS_ON_WINDOWS], timeout=60)
    assert b"handed back" in said


def test_a_table_stays_aligned_around_escapes(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert table_lines(["to", "n"], [["Ł", 1], ["ö", 2]])[1:] == ["\\u0141  1", "ö       2"]
