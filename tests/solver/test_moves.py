"""Each move makes the change that it names, and keeps the water balanced."""

from collections import Counter
from random import Random

import pytest

from tests.solver.networks import started
from wnstudio.solver.drafts.change import Change, Survey
from wnstudio.solver.drafts.draft import prune
from wnstudio.solver.search import heat_moves, matching_moves, moves, water_moves


def counts(draft):
    return Counter(spot.role for spot in draft.spots.values())


def more(role):
    return lambda old, new, _: counts(new)[role] > counts(old)[role]


def utilities(draft):
    return Counter(spot.utility_key for spot in draft.spots.values())


def treated(draft):
    return {arc: flow for arc, flow in draft.flows.items() if arc[1] in ("Biology", "Filter 1")}


DOES = {
    heat_moves.add_exchanger: more("hot"),
    heat_moves.add_paying_exchanger: more("hot"),
    heat_moves.branch_exchanger: more("hot"),
    heat_moves.add_utility: lambda old, new, _: (
        len(new.nodes("heater", "cooler")) == len(old.nodes("heater", "cooler")) + 1
    ),
    heat_moves.drop_transfer: lambda old, new, _: len(new.transfers()) == len(old.transfers()) - 1,
    heat_moves.merge_transfers: lambda old, new, _: (
        len(new.transfers()) == len(old.transfers()) - 1
        and sum(s.duty_kw for s in new.spots.values())
        == pytest.approx(sum(s.duty_kw for s in old.spots.values()))
    ),
    heat_moves.share_end: lambda old, new, _: (
        counts(new) == counts(old)
        and new.flows != old.flows
        and sum(s.duty_kw for s in new.spots.values())
        == pytest.approx(sum(s.duty_kw for s in old.spots.values()))
    ),
    heat_moves.replace_transfer: lambda old, new, _: len(set(old.transfers()) ^ set(new.transfers())) == 2,
    heat_moves.move_to_other_stream: lambda old, new, _: (
        counts(new) == counts(old) and new.flows != old.flows
    ),
    heat_moves.change_utility: lambda old, new, _: utilities(new) != utilities(old),
    matching_moves.rematch: lambda old, new, _: (
        not set(old.nodes("hot")) <= set(new.nodes("hot"))
        and new.without_equipment().flows == pytest.approx(old.without_equipment().flows, abs=1e-4)
    ),
    matching_moves.rearrange: lambda old, new, _: new.spots == old.spots and new.water() == old.water(),
    matching_moves.swap_partners: lambda old, new, _: counts(new) == counts(old) and new.flows != old.flows,
    water_moves.flood_unit: lambda old, new, closed: (
        len(closed) == 1 and closed <= old.flows.keys() - new.flows.keys()
    ),
    water_moves.close_pipe: lambda old, new, closed: (
        new == old and len(closed) == 1 and closed <= old.flows.keys()
    ),
    water_moves.cross_pipes: lambda old, new, _: new.flows != old.flows and new.spots == old.spots,
    water_moves.rechain_unit: lambda old, new, _: new.spots == old.spots and new.flows != old.flows,
    water_moves.add_junction: more("junction"),
    water_moves.add_headers: more("junction"),
    water_moves.drop_junctions: lambda old, new, _: counts(new)["junction"] < counts(old)["junction"],
    water_moves.relocate: lambda old, new, _: new.flows == old.flows and new.spots != old.spots,
    water_moves.change_treatment: lambda old, new, _: treated(new) != treated(old) and new.spots == old.spots,
    moves.keep: lambda old, new, closed: new == old and not closed,
}


ON_THE_WORKS = moves.moves_for(started("works")[0].site)
ON_THE_MILL = moves.moves_for(started("mill")[0].site)


def test_every_move_is_listed_here():
    assert {*ON_THE_WORKS, *ON_THE_MILL} == set(DOES)


@pytest.mark.parametrize(
    ("name", "move"),
    [*(("works", move) for move in ON_THE_WORKS), *(("mill", move) for move in ON_THE_MILL)],
    ids=lambda value: getattr(value, "__name__", value),
)
def test_a_move(name, move):
    optimiser, start = started(name)
    site, old, applied = optimiser.site, start.draft, 0
    # Prices at which cold water is worth warming, so that some exchanger pays.
    prices = {node: 2000 * (60 - celsius) for node, celsius in Survey(site, old, {}).outlet_c.items()}
    for seed in range(25):
        change = Change(optimiser.terrain, old.copy(), Survey(site, old, prices), Random(seed))
        if not move(change):
            continue
        applied += 1
        new = change.draft
        assert DOES[move](old, new, change.closed)
        prune(site, new)
        assert min(new.flows.values()) > 0
        assert all(new.stream_at(a) == new.stream_at(b) for a, b in new.flows)
        for node in (*new.spots, *(unit.name for unit in site.of_kind("process", "treatment"))):
            assert sum(new.into(node).values()) == pytest.approx(sum(new.out_of(node).values()), abs=1e-4)
        keeps_flows = move not in (water_moves.rechain_unit, water_moves.flood_unit)
        for unit in site.of_kind("process", "demand") if keeps_flows else site.of_kind("demand"):
            assert new.inflows()[unit.name] == pytest.approx(old.inflows()[unit.name], rel=1e-4)
        assert all(spot.at in site.places for spot in new.spots.values())
        assert all(site.may_exchange_heat(*map(new.at, new.sides(node))) for node in new.nodes("hot"))
    assert applied >= 10
