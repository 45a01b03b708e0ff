"""What shortest-path routing does to a network, for a person."""

from collections.abc import Iterator
from decimal import Decimal

from skewflow.display import Block, counted, grouped, percent, section
from skewflow.errors import flag
from skewflow.results.summary import opening
from skewflow.routing.simulation import Simulation, State
from skewflow.scenarios.scenario import INTACT

_SHOWN = 10


class _Percent(float):
    """A utilisation that a table shows in percent, and aligns as a number."""

    def __str__(self) -> str:
        return percent(self)


def summary_blocks(found: Simulation) -> Iterator[Block]:
    yield from (*opening(found.problem), *verdict_lines(found))
    network, header = found.problem.network, ["edge", "joins", "capacity", "load", "utilisation"]
    header += ["at worst", "in"] if found.listed else []
    rows = [
        [
            *(edge, found.edge_label(edge), network.capacities.at(edge)),
            *(Decimal(str(found.load[edge])), _Percent(found.utilisation[edge])),
            *(_Percent(found.worst[edge]), found.worst_scenario(edge).label),
        ][: len(header)]
        for edge in found.fullest_first[:_SHOWN].tolist()
    ]
    yield from section("The fullest edges", header, rows, network.edge_count)
    if found.listed:
        header = ["scenario", "utilisation", "fullest edge", "cut off"]
        rows = [
            [scenario.label, _Percent(highest), found.edge_label(edge) if highest else "", cut_off]
            for scenario, highest, edge, cut_off in found.listed[:_SHOWN]
        ]
        yield from section("The worst scenarios", header, rows, len(found.listed))


def verdict_lines(found: Simulation) -> Iterator[str]:
    unharmed = found.intact[0]
    table = unharmed.scenario.table
    yield _fullest(found, "With no failure" + ("" if table is None else f" at {table}"), unharmed)
    best = found.best
    if best.is_proved:
        yield f"The best that any routing can do is {percent(best.utilisation)} (proved)."
    else:
        yield (
            f"The best routing found has {percent(best.utilisation)}, and none is below "
            f"{percent(best.bound)}. A longer {flag('time_limit')} may narrow the gap."
        )
    if cut_off := max(state.cut_off for state in found.intact):
        yield f"Demand with no route, which is left out: {_amount(found, cut_off)}."
    if found.options.fail:
        worst = found.worst_first[0]
        when = "" if worst.scenario is INTACT else f" ({worst.scenario.label})"
        yield _fullest(found, f"At worst{when}", worst)
        yield from _harm_of_failures(found)


def _fullest(found: Simulation, lead: str, state: State) -> str:
    if not state.utilisation:
        return f"{lead}, no edge with a limit carries anything."
    edge = found.edge_label(state.fullest_edge)
    return f"{lead}, the fullest edge is {edge}, at {percent(state.utilisation)}."


def _harm_of_failures(found: Simulation) -> Iterator[str]:
    overloaded = sum(state.utilisation > 1 for state in found.listed)
    every = counted(len(found.listed), "scenario")
    yield f"Some edge is overloaded in {f'{overloaded:,}' if overloaded else 'none'} of {every}."
    intact = {state.scenario.table: state.cut_off for state in found.intact}
    if cutting := [state for state in found.listed if state.cut_off > intact[state.scenario.table]]:
        most = max(cutting, key=lambda state: state.cut_off)
        yield (
            f"Demand is cut off in {counted(len(cutting), 'scenario')}. The most is "
            f"{_amount(found, most.cut_off)}, in {most.scenario.label}."
        )


def _amount(found: Simulation, amount: Decimal) -> str:
    return f"{grouped(amount)} {found.problem.network.conventions.unit or ''}".rstrip()
