"""Plans for failures and in modules, on seeded networks, against a program written another way."""

from itertools import product
from math import inf

import pytest

import skewflow
from skewflow_solver.program import stages
from skewflow_solver.program.sizing import modules as search
from tests.support.designs import any_design, optimum

SEEDS = range(6)


def planned(design, **more):
    return skewflow.plan(design.links, demands=design.demands, **design.asked, **more)


def factor_after(design, made):
    """The reference's largest factor in the worst scenario, once the plan is built."""
    rows = made.upgrades(floats=True).itertuples()
    return optimum(design, {(int(row.id), row.source): row.added for row in rows})


# Free edges make the interior point method diverge on the last.
@pytest.mark.parametrize(
    ("seed", "modules", "nodes"), [*product(SEEDS, [False, True], [5]), (0, False, 13)]
)
@pytest.mark.slow(but=2)
def test_the_cheapest_plan_that_survives(seed, modules, nodes):
    design = any_design(seed, modules, nodes=nodes)
    if (least := optimum(design)) is None:
        with pytest.raises(skewflow.InputError, match=r"no upgrades make|no whole modules"):
            planned(design)
        return
    made = planned(design)
    assert (made.status, float(made.spent)) == ("optimal", pytest.approx(least, 1e-6, 1e-6))
    assert made.spent_bound <= least * (1 + 1e-6)
    assert made.edges()["utilisation_after"].max() <= design.asked["max_utilisation"]
    assert made.solution.loads()["utilisation"].max() <= design.asked["max_utilisation"] + 1e-9

    hasty = planned(design, time_limit=0)
    assert hasty.spent_bound <= least * (1 + 1e-6) + 1e-6
    assert min(factor_after(design, made), factor_after(design, hasty)) >= 1 - 1e-6


@pytest.mark.parametrize("modules", [False, True])
@pytest.mark.parametrize("seed", [*SEEDS[:4], 43])  # In the last, only failures limit the factor.
@pytest.mark.slow(but=2)
def test_a_budget_goes_to_the_factor_of_the_worst_scenario(seed, modules):
    design = any_design(seed + 1000, modules, budget=True)
    if (most := optimum(design)) == inf:
        with pytest.raises(skewflow.InputError, match="unbounded"):
            planned(design)
        return
    made, hasty = planned(design), planned(design, time_limit=0)
    assert (made.status, float(made.factor)) == ("optimal", pytest.approx(most, 1e-5, 1e-6))
    assert float(made.factor_before) == pytest.approx(optimum(design, {}), 1e-5, 1e-6)
    for each in made, hasty:
        assert each.spent <= design.asked["budget"]
        assert each.factor_bound >= most * (1 - 1e-5)
        assert factor_after(design, each) >= float(each.factor) * (1 - 1e-6)


@pytest.mark.parametrize("modules", [False, True])
@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.slow(but=2)
def test_a_scenario_forces_an_upgrade_just_if_it_would_not_fit_with_less(seed, modules):
    design = any_design(seed, modules)
    kept = {name: design.asked.get(name) for name in ("price", "module", "max_utilisation")}
    design.asked = {name: value for name, value in kept.items() if value} | {"fail": "edges"}
    rows = [*planned(design).upgrades(floats=True).itertuples()]
    built, failures = {(int(row.id), row.source): row.added for row in rows}, design.failures()
    assert rows
    for row in rows:
        less = float(row.modules[-1]["size"]) if modules else row.added / 1000
        smaller = built | {(int(row.id), row.source): row.added - less}
        factors = [optimum(design, smaller, only=[down]) for down in failures]
        assert len(row.forced_by) == sum(factor < 1 - 1e-6 for factor in factors) > 0


@pytest.mark.parametrize("seed", [2, 4, 8])
@pytest.mark.slow(but=2)
def test_neighbourhoods_lead_to_the_optimum_and_to_the_same_plan_each_time(seed, monkeypatch):
    monkeypatch.setattr(search, "_FIRST_SIZE", 3)
    design = any_design(seed, modules=True, nodes=7)
    made, again = planned(design), planned(design)
    assert (made.status, float(made.spent)) == ("optimal", pytest.approx(optimum(design)))
    assert made.upgrades().equals(again.upgrades())


@pytest.mark.parametrize("seed", [2, 3, 4])
@pytest.mark.slow(but=2)
def test_the_interior_point_method_closes_the_gap_of_layers_by_itself(seed, monkeypatch):
    for name, only in {
        "_FOR_SMALL": (),
        "_FOR_LAYERS": stages._FOR_LAYERS[:1],
        "_LAST_RESORTS": (),
    }.items():
        monkeypatch.setattr(stages, name, only)
    design = any_design(seed, modules=False)
    design.asked["fail"] = "edges"
    made = planned(design)
    assert (made.status, float(made.spent)) == ("optimal", pytest.approx(optimum(design)))
