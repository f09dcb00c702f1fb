"""Each move makes the change that it names, and keeps the water balanced."""

from collections import Counter
from random import Random

import pytest

from tests.solver.networks import started
from wnstudio.solver.drafts.change import Change, Survey
from wnstudio.solver.drafts.draft import prune
from wnstudio.solver.search import heat_moves, moves, water_moves


def counts(draft):
    return Counter(spot.role for spot in draft.spots.values())


def more(role):
    return lambda old, new, _: counts(new)[role] > counts(old)[role]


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
    heat_moves.replace_transfer: lambda old, new, _: len(set(old.transfers()) ^ set(new.transfers())) == 2,
    heat_moves.move_to_other_stream: lambda old, new, _: (
        counts(new) == counts(old) and new.flows != old.flows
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


def test_every_move_is_listed_here():
    assert set(moves.moves_for(started("works")[0].site)) == set(DOES)


@pytest.mark.parametrize("move", DOES, ids=lambda move: move.__name__)
def test_a_move(move):
    optimiser, start = started("works")
    site, old, applied = optimiser.site, start.draft, 0
    # Prices at which warm water is worth warming, so that some exchanger pays.
    prices = {node: 20 * (60 - celsius) for node, celsius in Survey(site, old, {}).outlet_c.items()}
    for seed in range(25):
        change = Change(optimiser.terrain, old.copy(), Survey(site, old, prices), Random(seed))
        if not move(change):
            continue
        applied += 1
        new = change.draft
        assert DOES[move](old, new, change.closed)
        prune(site, new)
        assert min(new.flows.values()) > 0
        for node in (*new.spots, *(unit.name for unit in site.of_kind("process", "treatment"))):
            assert sum(new.into(node).values()) == pytest.approx(sum(new.out_of(node).values()), abs=1e-4)
        for unit in (
            site.of_kind("demand") if move is water_moves.rechain_unit else site.of_kind("process", "demand")
        ):
            assert new.inflows()[unit.name] == pytest.approx(old.inflows()[unit.name], rel=1e-4)
        assert all(site.units[spot.at].hosts_equipment for spot in new.spots.values())
        assert all(site.may_exchange_heat(*map(new.at, new.sides(node))) for node in new.nodes("hot"))
    assert applied >= 10
