"""Strike commands with faults at random steps, and check the stores after each.

    python -m scripts.soak --count 300 --seed 1

It starts a Neo4j and a PostgreSQL of its own, and stops at the first trial that goes wrong.
"""

import argparse
import io
import os
import shutil
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from functools import partial
from itertools import chain, repeat
from pathlib import Path
from random import Random

from skewflow.server.private import PrivateServer
from tests.support.crashes import COMMANDS, Trials, drop_connection, kill_client, proxied
from tests.support.servers import QUICK_JAVA, local_postgres

# Neo4j takes long to start again, so the faults that stop it come less often.
WEIGHTS = {"client": 24, "neo4j-link": 6, "postgres-link": 4, "postgres": 4, "neo4j": 1, "disk": 1}
LARGEST_DISK = 2 << 30
CATALOGUES = ("sqlite", "postgresql")


class Soak:
    def __init__(self, folder, server, postgres, random):
        self.server, self.postgres, self.random = server, postgres, random
        self.trials = Trials(folder, random)

    def trial(self, fault, command, catalogue):
        """Returns the command's exit status, or None if the fault missed it."""
        os.environ["SKEWFLOW_CATALOGUE_URL"] = (
            self.postgres.url if catalogue == "postgresql" else ""
        )
        strike = partial(self.trials.strike, command)
        if fault == "client":
            return strike(partial(kill_client, delay=self._delay()))
        if fault == "neo4j":
            return strike(self._soon(lambda: self.server.process().kill()))
        if fault == "postgres":
            return strike(self._soon(self.postgres.crash, at_once=True), self._start_postgres)
        if fault == "disk":
            ballast = self.server.folder.parent / "ballast"
            fill = self._soon(partial(_fill_disk, ballast), at_once=True)
            return strike(fill, partial(ballast.unlink, missing_ok=True))
        with self._proxy(fault) as proxy:
            missed = []
            drop = drop_connection(proxy, self.random.randrange(400))
            status = strike(drop, lambda: missed.append(proxy.disarm()))
            return None if any(missed) else status

    def _delay(self):
        return self.random.choice((0, self.random.uniform(0, 0.03)))

    def _soon(self, harm, at_once=False):
        def fault(victim):
            if delay := 0 if at_once else self._delay():
                victim.resume()
                time.sleep(delay)
            harm()
            if not delay:
                victim.resume()

        return fault

    def _start_postgres(self):
        self.postgres.crash()
        self.postgres.start()

    @contextmanager
    def _proxy(self, fault):
        variable = "SKEWFLOW_CATALOGUE_URL"
        if fault == "neo4j-link":
            address, variable = self.server.start(), "SKEWFLOW_NEO4J_URI"
            os.environ.update({variable: address.uri, "SKEWFLOW_NEO4J_PASSWORD": address.password})
        with proxied(variable, os.environ.__setitem__) as proxy:
            yield proxy
        os.environ["SKEWFLOW_NEO4J_URI"] = ""


def _fill_disk(file):
    with suppress(OSError), file.open("wb", buffering=0) as ballast:
        while True:
            ballast.write(bytes(1 << 20))


def _catalogue_for(fault, struck):
    """The one that this fault can strike, or else the one that has had fewer."""
    if fault.startswith(("postgres", "disk")):
        return "sqlite" if fault == "disk" else "postgresql"
    return min(CATALOGUES, key=lambda catalogue: struck[catalogue].total())


def _print_totals(struck):
    for catalogue, faults in struck.items():
        print(f"{faults.total()} faults struck on {catalogue}: {dict(faults)}", flush=True)


def _arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=300, help="how many faults must strike")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--minutes", type=float, default=float("inf"), help="stop after so long")
    parser.add_argument("--faults", nargs="+", choices=WEIGHTS, default=list(WEIGHTS))
    parser.add_argument(
        "--small-disk",
        type=Path,
        help="a file system of up to 2 GB that may be filled; without it, no disk is",
    )
    arguments = parser.parse_args()
    if arguments.small_disk is None:
        arguments.faults = [fault for fault in arguments.faults if fault != "disk"]
    elif shutil.disk_usage(arguments.small_disk).total > LARGEST_DISK:
        parser.error("--small-disk is too large to fill. Mount a tmpfs of its own there.")
    return arguments


def main():
    arguments, struck = _arguments(), {catalogue: Counter() for catalogue in CATALOGUES}
    random, deadline = Random(arguments.seed), time.monotonic() + 60 * arguments.minutes
    for name in ("SKEWFLOW_NEO4J_URI", "SKEWFLOW_CATALOGUE_URL"):
        os.environ.pop(name, None)
    os.environ.setdefault("JAVA_TOOL_OPTIONS", QUICK_JAVA)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        home = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=arguments.small_disk)))
        os.environ["SKEWFLOW_HOME"] = str(home)
        server = PrivateServer(home.resolve())
        stack.callback(server.stop)
        stack.callback(_print_totals, struck)
        soak = Soak(folder, server, stack.enter_context(local_postgres()), random)
        weights = [WEIGHTS[fault] for fault in arguments.faults]
        drawn = (random.choices(arguments.faults, weights)[0] for _ in repeat(None))
        for fault in chain(arguments.faults, drawn):
            done = sum(faults.total() for faults in struck.values())
            if done >= arguments.count or time.monotonic() > deadline:
                break
            command = random.choice(("run", "run", "worker", *COMMANDS))
            catalogue, started = _catalogue_for(fault, struck), time.monotonic()
            with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
                status = soak.trial(fault, command, catalogue)
            missed = status is None or (fault == "client" and status >= 0)
            struck[catalogue][fault] += not missed
            ending = (
                f"{'missed' if missed else f'exit {status}'}, {time.monotonic() - started:.1f} s"
            )
            print(f"{done}: {fault} in {command}, on {catalogue}: {ending}", flush=True)


if __name__ == "__main__":
    main()
