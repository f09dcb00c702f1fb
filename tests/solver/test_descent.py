"""The local solver, on networks whose optimum can be worked out apart from it."""

import math
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from tests.support import kilowatts, small_site, unit, with_piping
from wnstudio.project.site import Site
from wnstudio.solver.drafts.candidate import judge
from wnstudio.solver.drafts.draft import Draft, Spot
from wnstudio.solver.local.optimiser import POLISHING, SETTLING, Optimiser
from wnstudio.solver.local.polish import polish

ONCE_THROUGH = {("FW", "Rinse"): 30.0, ("Rinse", "WW"): 30.0, ("FW", "Wash"): 25.0, ("Wash", "WW"): 25.0}


def test_settling_finds_the_least_flows_and_adds_no_pipe():
    found = Optimiser(Site.of(small_site())).settle(Draft(ONCE_THROUGH))
    assert found.draft.flows == pytest.approx(dict(zip(ONCE_THROUGH, (20, 20, 15, 15), strict=True)))
    assert found.cost == pytest.approx(35 * 8000)


def test_improving_opens_the_pipe_that_pays():
    found = Optimiser(Site.of(small_site())).improve(Draft(ONCE_THROUGH), Random(0))
    assert found.draft.flows == pytest.approx(
        {("FW", "Rinse"): 20, ("Rinse", "Wash"): 20, ("Wash", "WW"): 20}
    )


@pytest.mark.parametrize(
    "changes", [{"closed": [("Rinse", "Wash")]}, {"forbidden": [("Rinse", "Wash")]}], ids=str
)
def test_a_closed_or_banned_pipe_is_emptied(changes):
    site = Site.of(small_site(rules={"forbidden": changes.get("forbidden", [])}))
    draft = Draft({("FW", "Rinse"): 20.0, ("Rinse", "Wash"): 20.0, ("Wash", "WW"): 20.0})
    found = Optimiser(site).improve(draft, Random(0), changes.get("closed", ()))
    assert found.cost == pytest.approx(35 * 8000)
    assert judge(site, found.draft).holds


def test_a_unit_with_no_pipe_gets_water():
    found = Optimiser(Site.of(small_site())).improve(
        Draft({("FW", "Rinse"): 20.0, ("Rinse", "WW"): 20.0}), Random(0)
    )
    assert found.cost == pytest.approx(20 * 8000)


def test_a_ceiling_out_of_reach_ends_the_descent():
    optimiser = Optimiser(Site.of(small_site()))
    assert optimiser.settle(Draft(ONCE_THROUGH), replace(SETTLING, ceiling=1000.0)) is None


def test_a_structure_that_cannot_hold_says_so():
    site = Site.of(small_site(processes=[unit("Rinse", 2, 0, 100, temperature_c=50)]))
    found = Optimiser(site).settle(Draft({("FW", "Rinse"): 20.0, ("Rinse", "WW"): 20.0}))
    assert (found.cost, found.miss) == (math.inf, pytest.approx(3.0))  # 30 K, on a scale of 10 K


def recovery(duty_kw):
    """20 t/h go from 20 to 80 °C, by their own effluent and then by steam."""
    draft = Draft()
    hot, cold = draft.add_exchanger("Rinse", "Rinse", duty_kw)
    heater = draft.add(Spot("heater", "Rinse", kilowatts(20, 60) - duty_kw))
    path = ["FW", cold, heater, "Rinse", hot, "WW"]
    draft.flows = dict.fromkeys(zip(path, path[1:], strict=False), 20.0)  # noqa: RUF007
    return draft, heater


def test_area_and_steam_are_traded_off_where_a_scan_says():
    site = Site.of(
        small_site(processes=[unit("Rinse", 2, 0, 100, temperature_c=80)], rules={"min_approach_k": 1})
    )
    approach = np.linspace(1, 30, 29_001)
    hot_end, cold_end = 40, 40 + approach
    heater_m2 = 2 * kilowatts(20, approach) / np.cbrt(hot_end * cold_end * (hot_end + cold_end) / 2)
    exchanger_m2 = 2 * kilowatts(20, 60 - approach) / approach
    costs = 20 * 8000 + 377 * kilowatts(20, approach) + 16_000 + 1200 * (heater_m2**0.6 + exchanger_m2**0.6)
    assert 2 < approach[costs.argmin()] < 20
    draft, heater = recovery(kilowatts(20, 30))
    found = Optimiser(site).settle(draft, POLISHING)
    assert found.cost == pytest.approx(costs.min(), rel=1e-6)
    assert found.draft.spots[heater].duty_kw == pytest.approx(
        kilowatts(20, approach[costs.argmin()]), rel=0.01
    )
    assert found.heat_prices["Rinse"] > 377  # a kW at the inlet spares steam, and some area


@pytest.mark.parametrize(("connection_cost", "pipes"), [(100, 5), (2000, 4)])
def test_polishing_keeps_a_trickle_only_if_it_pays(connection_cost, pipes):
    """Wash may take 0.15 t/h of Rinse's water, which saves 0.11 t/h of freshwater, or 900 a year."""
    units = [unit("Rinse", 2, 0, 100), unit("Wash", 6, 1, 400)]
    metres = [
        (a, b, 0) for a in ("FW", "Rinse", "Wash") for b in ("Rinse", "Wash", "WW") if a < b or b == "WW"
    ]
    project = small_site(processes=units, distances_m=metres, rules={"piping_cost": True, "junctions": False})
    optimiser = Optimiser(Site.of(with_piping(project, connection_cost_per_y=connection_cost)))
    draft = Draft(dict(ONCE_THROUGH))
    draft.detour({("Rinse", "WW"): 0.1}, "Wash")
    start = optimiser.settle(draft)
    assert len(start.draft.flows) == 5
    assert len(polish(optimiser, start).draft.flows) == pipes


def test_a_layout_that_never_settles_leaves_no_idle_equipment(monkeypatch):
    """Each attempt here brings a heater that the next finds useless, as new mains can in a large network."""
    optimiser = Optimiser(Site.of(small_site()))

    def meddling(draft):
        draft.detour(draft.into("Wash"), draft.add(Spot("heater", "Wash", 1.0)))
        return True

    monkeypatch.setattr(optimiser.layout, "tidy", meddling)
    found = optimiser.settle(Draft(dict(ONCE_THROUGH)))
    assert judge(optimiser.site, found.draft).cost == pytest.approx(35 * 8000)
