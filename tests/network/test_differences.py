from dataclasses import replace

from tests.support import example, simple_design
from wnstudio.network.design import Pipe
from wnstudio.network.differences import Differences, differences
from wnstudio.network.structure import structure
from wnstudio.network.verifier import verify
from wnstudio.project.site import Site

DESIGN = simple_design()


def between(one, other):
    return differences(*(verify(Site.of(example("1")), design) for design in (one, other)))


def test_the_names_of_equipment_make_no_difference():
    names = {"H1": "H3", "H3": "H1"}
    renamed = replace(
        DESIGN,
        pipes=tuple(Pipe(*(names.get(n, n) for n in (p.source, p.target)), p.flow_t_h) for p in DESIGN.pipes),
        heaters=tuple(replace(heater, name=names.get(heater.name, heater.name)) for heater in DESIGN.heaters),
    )
    assert between(renamed, DESIGN) == Differences(frozenset(), frozenset())
    assert structure(renamed) == structure(DESIGN)


def test_a_moved_heater_differs_with_its_pipes_but_keeps_the_structure():
    moved = replace(DESIGN, heaters=(replace(DESIGN.heaters[0], at="PU2"), *DESIGN.heaters[1:]))
    assert between(moved, DESIGN) == Differences({("FW", "H1"), ("H1", "PU1")}, {"H1"})
    assert structure(moved) == structure(DESIGN)


def test_a_junction_left_out_changes_pipes_but_not_the_structure():
    pipes = [replace(p, target="C1") if p.target == "J1" else p for p in DESIGN.pipes if p.source != "J1"]
    direct = replace(DESIGN, pipes=tuple(pipes), junctions=())
    assert between(direct, DESIGN).pipes == {("E1.hot", "C1"), ("PU4", "C1")}
    assert structure(direct) == structure(DESIGN)
