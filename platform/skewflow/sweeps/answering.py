"""Answering a sweep's scenarios, from the base's answer where it can be. This needs no store."""

from collections.abc import Collection, Generator, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from skewflow.display import counted
from skewflow.errors import explained_by, flag
from skewflow.formats.options import ReadOptions
from skewflow.network.changing import Change, own_rows
from skewflow.network.network import Network
from skewflow.posing.problem import Problem
from skewflow.progress import note, progress_bar, quietly
from skewflow.scenarios.changes import Row, change_scenarios, one_change, read_changes
from skewflow.scenarios.demands import Tables, demand_tables, largest_table, table_notes
from skewflow.scenarios.failures import edge_failures, failures, node_failures
from skewflow.scenarios.scenario import INTACT, Scenario, under_each
from skewflow.solving.solution import Solution
from skewflow.solving.solve import solve_problem
from skewflow.sweeps import tasks
from skewflow.sweeps.options import SweepOptions
from skewflow.sweeps.outcome import Answered, Outcome, ranked
from skewflow.sweeps.shortcuts import Shortcuts
from skewflow.sweeps.solvers import Solvers
from skewflow.sweeps.sweep import Ranking


@dataclass(frozen=True, eq=False)
class Sweeper:
    """A sweep's scenarios. The base `problem` has the largest of the `tables` of demands."""

    problem: Problem
    options: SweepOptions
    tables: Tables
    scenarios: Sequence[Scenario]
    notes: Sequence[str]

    def answers(
        self, base: Solution, title: str, answered: Collection[int] = ()
    ) -> Generator[list[Answered], None, None]:
        """Yield the answers as they come, but for the scenarios that are `answered` already."""
        left = [number for number in range(len(self.scenarios)) if number not in answered]
        earlier = f"{len(answered):,} answered earlier, " if answered else ""
        lead = f"{title}: {len(self.scenarios):,} scenarios, {earlier}"
        if len(self.tables) > 1 or not left:
            note(f"{lead}{len(left):,} to answer.")
        with ExitStack() as stack:
            advance = stack.enter_context(progress_bar("Sweeping", len(left), "scenario"))
            solvers = Solvers(self.options, stack, len(left), base.seconds.get("solve", 0))
            for table, numbers in groupby(left, lambda number: self.scenarios[number].table):
                own = self._base_for(table, base)
                job = tasks.job_of(own, leaves_out=self.options.kind == "failures")
                proved, unanswered = self._sort_out(own, job, numbers)
                if len(self.tables) == 1:
                    counts = f"{len(proved):,} proved by the base run, {len(unanswered):,} to solve"
                    note(f"{lead}{counts}.")
                yield proved
                advance(len(proved))
                solvers.skip(len(proved))
                for answers in solvers.solve(job, list(unanswered)):
                    found = [
                        self._answered(number, answer)
                        for change, answer in answers.items()
                        for number in unanswered[change]
                    ]
                    yield found
                    advance(len(found))

    def _base_for(self, table: str | None, base: Solution) -> Solution:
        if self.tables[table] is self.problem.demands:
            return base
        with quietly():
            return solve_problem(replace(self.problem, demands=self.tables[table]))

    def _sort_out(
        self, base: Solution, job: tasks.Job, numbers: Iterator[int]
    ) -> tuple[list[Answered], dict[Change, list[int]]]:
        """The scenarios that the base proves, and the rest by change. Mates make the same one."""
        shortcuts = Shortcuts(base, job.leaves_out)
        same = replace(tasks.outcome_of(base, base.problem, job.leaves_out), solved=False)
        proved = []
        unanswered: dict[Change, list[int]] = {}
        for number in numbers:
            if shortcuts.keeps_value(change := self.scenarios[number].change):
                proved.append(self._answered(number, same))
            else:
                unanswered.setdefault(change, []).append(number)
        return proved, unanswered

    def _answered(self, number: int, answer: Outcome) -> Answered:
        scenario = self.scenarios[number]
        return Answered(number, scenario.name, scenario.subject, answer)


def read_rows(options: SweepOptions, read_options: ReadOptions) -> list[Row]:
    """The rows of any table of changes. This finds the faults of a call that need no network."""
    if options.scheduler is not None:
        from skewflow.sweeps.cluster import check_address  # Dask is slow to import.

        check_address(options.scheduler)
    return [] if options.changes is None else read_changes(options.changes, read_options)


def sweeper_of(problem: Problem, options: SweepOptions, rows: Sequence[Row]) -> Sweeper:
    """The sweep that the options ask for. `rows` are those of its table of changes."""
    network, both_ways, tables = problem.network, options.both_ways, demand_tables(problem)
    with explained_by(network.notes):
        if options.kind == "changes":
            scenarios = change_scenarios(network, rows, both_ways)
        elif options.kind == "edges":
            scenarios = edge_failures(network, both_ways)
        elif options.kind == "nodes":
            scenarios = node_failures(network)
        else:
            scenarios = failures(network, options)
    notes = [*table_notes(problem, tables), *_one_way_notes(network, options, scenarios)]
    is_changed_first = options.kind == "failures" and bool(rows)
    if options.each is not None or is_changed_first:
        scenarios = [INTACT, *scenarios]
    if is_changed_first:
        change = one_change(network, rows, both_ways)
        scenarios = [each.after(change) for each in scenarios]
        edges = counted(len(change), "edge")
        notes.append(f"The changes to {edges} are in every scenario, but not in the base.")
    if options.each is not None:
        scenarios = under_each(scenarios, tables)
        largest = largest_table(tables)
        notes.append(f"The base has the largest table of demands, that of {largest}.")
        if (demands := tables[largest]) and problem.demands:
            tables[largest] = replace(demands, notes=(*problem.demands.notes, notes[-1]))
        problem = replace(problem, demands=tables[largest])
    return Sweeper(problem, options, tables, scenarios, notes)


def sweep_in_memory(problem: Problem, options: SweepOptions, rows: Sequence[Row]) -> Ranking:
    sweeper, network = sweeper_of(problem, options, rows), problem.network
    base = solve_problem(sweeper.problem)
    answered = [each for batch in sweeper.answers(base, "Sweep") for each in batch]
    return Ranking(
        origin=network.origin,
        unit=base.unit,
        base=Outcome.of(base),
        kind=options.kind,
        scenario_count=len(answered),
        ranked=ranked(answered, options.kind),
        notes=[*network.notes, *sweeper.notes],
    )


def _one_way_notes(
    network: Network, options: SweepOptions, scenarios: Sequence[Scenario]
) -> Iterator[str]:
    """A note if scenarios change one of the two edges of a row, and not the other."""
    if options.both_ways or "twin_of" not in network.edge_columns:
        return
    rows = own_rows(network)
    size = np.bincount(rows)
    if count := sum(size[np.unique(rows[s.edges])].sum() > len(s.change) for s in scenarios):
        whole = flag("fail", "edges") if options.kind == "edges" else "name it by its id"
        yield (
            f"Scenarios that change a circuit in one direction only: {count:,}. For both, pass "
            f"{flag('both_ways', True)}, or {whole}."
        )
