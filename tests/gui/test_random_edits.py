"""Whatever is drawn on a site with every feature gets a verdict, tables and a drawing."""

from contextlib import suppress
from random import Random

import pytest

from tests.random_plants import plant_around_a_design
from wnstudio.drawing.network_scene import NetworkScene
from wnstudio.drawing.options import DEFAULT_OPTIONS
from wnstudio.drawing.style import LIGHT
from wnstudio.gui.networks import verdicts
from wnstudio.gui.networks.figure_tables import units_table
from wnstudio.gui.networks.layout import editable_view
from wnstudio.gui.state.appraisals import appraise
from wnstudio.network.figures import standing_of
from wnstudio.network.verifier import verify
from wnstudio.project import network_edits as net
from wnstudio.project.checks import find_problems
from wnstudio.project.edits import EditRefused
from wnstudio.project.network_nodes import inlets, outlets, places
from wnstudio.project.networks import PIECE_SECTIONS, amount_of
from wnstudio.project.site import Site


def edited(project, network, rng):
    pipes, pieces, kind = list(network.links()), list(network.pieces()), rng.choice(list(PIECE_SECTIONS))
    ends = rng.choice(outlets(project, network)), rng.choice(inlets(project, network))
    changes = (
        lambda: net.connect(project, network, ends),
        lambda: net.reconnect(project, network, rng.choice(pipes), ends),
        lambda: net.insert(project, network, kind, rng.choices(pipes, k=1 + (kind == "exchanger"))),
        lambda: net.delete(network, [rng.choice(pipes + pieces)]),
        lambda: net.move(project, network, rng.choice(pieces), rng.choice(places(project))),
        lambda: net.hold(network, rng.choice(pipes + pieces), rng.choice((0.0, 0.5))),
    )
    with suppress(EditRefused, IndexError):
        return rng.choice(changes)()
    return network


@pytest.mark.parametrize("seed", [*range(12), 30])
def test_no_edit_breaks_the_page_and_what_is_verified_keeps_the_typed_values(qapp, seed):
    (project, design), rng, view = plant_around_a_design(seed), Random(seed), None
    network = standing_of(verify(Site.of(project), design))
    is_today = seed % 2
    network = network if is_today else net.new_design(project, network)
    for _ in range(4):
        project = net.with_network(project, edited(project, edited(project, network, rng), rng))
        network = net.network_of(project, None if is_today else network.name)
        assert not find_problems(project)
        appraisal = appraise(project, network)
        if is_today:
            assert verdicts.today_verdict(project, appraisal, [], LIGHT)
        elif appraisal.verified:
            flows = {(p.source, p.target): p.flow_t_h for p in appraisal.verified.design.pipes}
            flows |= {(p.source, p.target): p.share for p in appraisal.verified.design.stream_pipes}
            for ends in network.held_flows:
                assert flows.get(ends, 0) == pytest.approx(amount_of(network.links()[ends]))
        else:
            assert appraisal.faults
            assert verdicts.failure_verdict(project, appraisal, LIGHT)
        network = appraisal.network
        units_table(project, appraisal.figures)
        view = editable_view(project, network, appraisal, DEFAULT_OPTIONS, view, DEFAULT_OPTIONS.room)
        plants = editable_view(
            project, network, appraisal, DEFAULT_OPTIONS, None, DEFAULT_OPTIONS.room, by_plant=True
        )
        assert len(plants.sheet.pipes) <= len(view.sheet.pipes)
        scene = NetworkScene(view)
        assert all(scene.pipe_points(ends) for ends in network.links())
        assert {(node, "out") for node in outlets(project, network)} <= scene.port_points().keys()
