"""The account of a sweep that a person reads."""

from collections.abc import Iterator

from skewflow.display import Block, Table
from skewflow.errors import flag, in_shell
from skewflow.sweeps.records import TITLES, Sweep

_BY_VALUE = ("value", "change", "upper_bound")
_BY_FACTOR = ("factor", "factor_change", "factor_bound")


def summary(sweep: Sweep, most: int | None) -> Iterator[Block]:
    """The base run, the `most` scenarios that rank first, and counts of the rest."""
    run, frame = sweep.run, sweep.scenarios().reset_index()
    frame["scenario"] = [about.get("label", name) for _, name, about, _ in sweep.ranked]
    yield f"Sweep {sweep.id} of {run.version}: {TITLES[sweep.kind]}"
    score, change, bound = _BY_VALUE if run.factor is None else _BY_FACTOR
    cost = "" if run.cost is None else f", cost {run.cost:f}"
    yield f"Base {score}: {getattr(run, score):f}{cost} ({run.status}), in run {run.id}"
    yield ""
    unproved = int((frame["status"] == "feasible").sum())
    columns = ["rank", *(["edge"] if sweep.kind == "edges" else []), "scenario", score, change]
    columns += ["cost", "cost_change"] if cost else []
    columns += ["status", *([bound] if unproved else [])]
    columns += ["cost_bound"] if cost and unproved else []
    columns += ["error"] if frame["error"].notna().any() else []
    shown = list(frame[columns][:most].itertuples(index=False, name=None))
    yield Table(columns, shown)
    yield ""
    same = int((frame[change] == 0).sum())
    yield f"Scenarios: {len(frame):,}. With the base {score}: {same:,}."
    if unproved:
        yield (
            f"Not proved {'optimal' if cost else 'maximum'}, and ranked by the {score} found: "
            f"{unproved:,}. "
            f"A longer {flag('time_limit')} may narrow the gaps."
        )
    if failed := int((frame["status"] == "failed").sum()):
        yield f"Failed, and ranked last: {failed:,}."
    if left := sweep.scenario_count - len(frame):
        yield f"Not answered yet: {left:,}. If the sweep has stopped, give its command again."
    if len(shown) < len(frame):
        call = f"skewflow sweeps {sweep.id}" if in_shell() else ".scenarios()"
        yield f"`{call}` shows them all."
