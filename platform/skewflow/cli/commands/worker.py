"""`worker`."""

import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from datetime import UTC, datetime
from itertools import count
from typing import TYPE_CHECKING

import click

import skewflow
from skewflow.cli.command import command
from skewflow.cli.output import print_json
from skewflow.cli.schedule_text import time_text
from skewflow.display import cell_text
from skewflow.progress import note
from skewflow.results.figures import OF_TICKS, figures_of

if TYPE_CHECKING:
    from skewflow.schedules.ticks import Tick

_GRACE_SECONDS = 3
# SIGBREAK is Windows' Ctrl-Break, by which one program there asks another to stop.
_STOP_SIGNALS = [s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGBREAK")]


@command()
@click.option("--once", is_flag=True, help="Do what is due and exit, for cron and Kubernetes.")
@click.option(
    "--lease",
    default=60.0,
    metavar="SECONDS",
    help="How long this worker may be silent before others take over its tick. Default: 60.",
)
def worker(once: bool, lease: float, as_json: bool) -> None:
    """Carry out the schedules' ticks until stopped. Any number of workers may share a catalogue.

    It tells of trouble, and of recovery, at the Apprise URLs in SKEWFLOW_NOTIFY.

    Example:
      skewflow worker --once
    """
    if as_json and not once:
        raise click.UsageError("--json goes with --once.")
    done: list[Tick] = []
    if not once:
        note("Waiting for ticks. Stop with Ctrl-C or SIGTERM.")

    def on_tick(tick: "Tick") -> None:
        if as_json:
            done.append(tick)
        else:
            click.echo(f"{time_text(datetime.now(UTC))}  {tick}", err=tick.error is not None)
        for line in tick.notes:
            click.echo(cell_text(f"  {tick.schedule}: {line}"), err=as_json)

    with _stop_signals() as stop, suppress(KeyboardInterrupt), skewflow.Workspace() as workspace:
        workspace.schedules.work(once=once, lease=lease, stop=stop, on_tick=on_tick)
    if once and stop.is_set():
        raise click.Abort
    if as_json:
        idle = {*OF_TICKS} - {"value", *(name for t in done for name in figures_of(t, OF_TICKS))}
        print_json({k: cell for k, cell in asdict(t).items() if k not in idle} for t in done)


@contextmanager
def _stop_signals() -> Iterator[threading.Event]:
    """Yield an event that Ctrl-C and SIGTERM set. A block that goes on is then interrupted.

    Asking comes first, as an interrupt may land inside a transaction. It is repeated, as a
    finalizer or a callback may swallow it.
    """
    stop, ended, handled = threading.Event(), threading.Event(), count()
    # A signal may land on any thread, and its handler then waits until the main thread next runs
    # Python. The socket has its number at once.
    heard, wakeup = socket.socketpair()
    wakeup.setblocking(False)

    def insist() -> None:
        if any(number[0] in _STOP_SIGNALS for number in iter(lambda: heard.recv(1), b"")):
            stop.set()
            while not ended.wait(_GRACE_SECONDS):
                _signal_main_thread()

    def interrupt_unless_first(*signalled: object) -> None:
        if next(handled) and not ended.is_set():
            raise KeyboardInterrupt

    insisting = threading.Thread(target=insist, daemon=True)
    with heard, wakeup:
        wakeup_before = signal.set_wakeup_fd(wakeup.fileno(), warn_on_full_buffer=False)
        before = {number: signal.signal(number, interrupt_unless_first) for number in _STOP_SIGNALS}
        insisting.start()
        try:
            yield stop
        finally:
            ended.set()
            signal.set_wakeup_fd(wakeup_before)
            wakeup.shutdown(socket.SHUT_WR)
            insisting.join()  # A signal that is on its way must still find our handler.
            for number, handler in before.items():
                signal.signal(number, handler)


def _signal_main_thread() -> None:
    """Have the main thread run its handler. On Windows, `os.kill` would end the process."""
    if hasattr(signal, "pthread_kill"):
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
    else:
        signal.raise_signal(signal.SIGINT)
