"""Random editing through the same fields, sheets and layout that the widgets use."""

import tempfile
from functools import partial
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from tests.support import example, treatment, works_with_everything
from wnstudio.files.project_file import read_project
from wnstudio.gui.state.document import Document
from wnstudio.gui.state.layout import Layout
from wnstudio.gui.state.selection import keys_of
from wnstudio.gui.tables.blocks import entered
from wnstudio.gui.tables.sheets import SHEETS
from wnstudio.network.once_through import freshwater_to_every_unit
from wnstudio.network.study_plans import scenario_project
from wnstudio.project import edits, plan_edits
from wnstudio.project import network_edits as net
from wnstudio.project.checks import broken_references, find_problems
from wnstudio.project.elements import ELEMENT_KINDS
from wnstudio.project.fragments import copy_fragment, paste_fragment
from wnstudio.project.network_following import networks_of
from wnstudio.project.network_nodes import inlets, outlets, places
from wnstudio.project.networks import PIECE_SECTIONS, amount_of, places_of
from wnstudio.project.project import new_project
from wnstudio.project.ready_units import READY_UNITS
from wnstudio.project.typical import typical_figures
from wnstudio.project.warnings import find_warnings

TEXTS = st.one_of(
    st.sampled_from(
        ["", "0", "1,5", "0.25", "2e3", "25 kg/s", "-1", "yes", "PU1", "A", "Plant 2", 'Мойка "4"']
    ),
    st.sampled_from(["1", "50 to 70", "cold", "Low steam", "Sewer", "Reverse osmosis.reject"]),
    st.text(max_size=4),
)
POSITIONS = st.tuples(st.floats(-500, 500), st.floats(-500, 500))
NAMES = st.sampled_from(["H1", "E1", "E1.hot", "PU1", "LP", "RO.reject", "Мойка", " "])
INDICES = st.integers(0, 40)


def some_of(data, names):
    return data.draw(st.sets(st.sampled_from(names), max_size=3)) if names else set()


def one_of(data, choices):
    if not choices:
        raise edits.EditRefused("There is nothing to choose.")
    return data.draw(st.sampled_from(list(choices)))


def standing_site():
    """With a reject, a heat stream and a further utility, in today's network and in a design."""
    flue = {
        "name": "Flue",
        "kind": "hot",
        "inlet_c": 150,
        "outlet_c": 90,
        "duty_kw": 500,
        "film_kw_m2_k": 0.1,
    }
    project = example("1").changed(heat_streams=[flue], treatments=[treatment("RO", 0.9, 0, recovery=0.8)])
    project = edits.add_utility(project, "LP")
    network = net.insert(
        project, freshwater_to_every_unit(example("1")), "exchanger", [("Flue",) * 2, ("FW", "H1")]
    )
    network = net.change(net.connect(project, network, ("RO.reject", "WW")), "H1", utility="LP")
    project = net.with_network(project, network)
    return net.with_network(project, net.hold(net.new_design(project, network), ("H1", "PU1"), 20))


def amounts(network):
    return [amount_of(link) for link in network.all_links], len(network.pieces())


def assert_leads_somewhere(project, network):
    assert all(a in outlets(project, network) and b in inlets(project, network) for a, b in network.links())
    assert len(network.links()) == len(network.all_links)
    assert {pipe.stream for pipe in network.stream_pipes} <= {stream.name for stream in project.heat_streams}
    assert not network.pieces().keys() & edits.element_names(project)
    for piece in network.pieces().values():
        assert set(places_of(piece).values()) <= set(places(project))
        assert getattr(piece, "utility", None) in (None, *edits.utility_names(project))
    assert set(getattr(network, "held_flows", ())) <= network.links().keys()


def machine_for(solved):
    class Editing(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.folder = tempfile.TemporaryDirectory()
            self.document = Document()

        @initialize(
            start=st.sampled_from(
                [(new_project(), None), (example("2b"), None), (solved.project, solved)]
                + [(standing_site(), None)] * 3
            )
            | st.just((works_with_everything(), None))
        )
        def open(self, start):
            self.document.load(*start)
            self.timeline, self.now = [start[0]], 0

        def edit(self, change):
            accepted = self.document.try_edit("edit", change)
            if self.document.project != self.timeline[self.now]:
                assert accepted
                self.timeline[self.now + 1 :] = [self.document.project]
                self.now += 1

        def draw(self, change, touched=()):
            self.edit(lambda project: Layout.of(project).applied(change, touched))

        def some_parts(self, data):
            project = self.document.project
            return some_of(data, edits.element_names(project)), some_of(data, edits.plant_names(project))

        @rule(title=st.sampled_from(list(SHEETS)), row=INDICES, column=INDICES, text=TEXTS)
        def type_in_a_cell(self, title, row, column, text):
            grid = SHEETS[title](self.document.project)
            cell = row % (len(grid.rows) + 1), column % max(1, len(grid.columns)), text
            self.edit(partial(entered, sheet=SHEETS[title], entries=[cell]))

        @rule(title=st.sampled_from(list(SHEETS)), data=st.data())
        def delete_rows(self, title, data):
            grid = SHEETS[title](self.document.project)
            if grid.remove_rows:
                names = some_of(data, list(grid.rows))
                self.edit(lambda _: grid.remove_rows(names))

        @rule(kind=st.sampled_from(ELEMENT_KINDS), position=POSITIONS)
        def drop(self, kind, position):
            self.draw(partial(plan_edits.drop_element, kind=kind, position=position))

        @rule(unit=st.sampled_from(READY_UNITS), position=POSITIONS)
        def drop_a_ready_unit(self, unit, position):
            self.draw(partial(plan_edits.drop_ready_unit, unit=unit, position=position))

        @rule(data=st.data(), recovery=st.sampled_from([None, 0.5, 1.0]))
        def give_or_take_a_reject(self, data, recovery):
            for name in some_of(data, [unit.name for unit in self.document.project.treatments]):
                self.edit(lambda project, name=name: edits.change_element(project, name, recovery=recovery))

        @rule(corner=POSITIONS)
        def draw_a_plant(self, corner):
            self.draw(partial(plan_edits.draw_plant, zone=(*corner, 300.0, 200.0)))

        @rule(data=st.data(), by=POSITIONS)
        def move(self, data, by):
            elements, plants = self.some_parts(data)
            typed = self.document.project.distances_m
            self.document.selection.choose(*elements)
            self.draw(partial(plan_edits.move, elements=elements, plants=plants, by=by), elements)
            assert self.document.project.distances_m == typed

        @rule(data=st.data(), offset=POSITIONS)
        def duplicate(self, data, offset):
            fragment = copy_fragment(self.document.project, *self.some_parts(data))
            self.draw(partial(paste_fragment, fragment=fragment, offset=offset))

        def edit_network(self, data, change):
            project = self.document.project
            which = data.draw(st.sampled_from([None, *(design.name for design in project.my_designs)]))
            self.edit(lambda _: net.with_network(project, change(project, net.network_of(project, which))))

        @rule(data=st.data(), reconnects=st.booleans())
        def lay_a_pipe(self, data, reconnects):
            def laid(project, network):
                ends = tuple(one_of(data, nodes(project, network)) for nodes in (outlets, inlets))
                if reconnects:
                    return net.reconnect(project, network, one_of(data, network.links()), ends)
                return net.connect(project, network, ends)

            self.edit_network(data, laid)

        @rule(data=st.data(), kind=st.sampled_from(list(PIECE_SECTIONS)))
        def drop_a_piece(self, data, kind):
            def dropped(project, network):
                unused = [(s.name, s.name) for s in project.heat_streams]
                onto = [one_of(data, [*network.links(), *unused]) for _ in range(1 + (kind == "exchanger"))]
                return net.insert(project, network, kind, onto)

            self.edit_network(data, dropped)

        @rule(data=st.data(), amount=st.sampled_from([None, 0.0, 0.5, 40.0]), deletes=st.booleans())
        def delete_or_type(self, data, amount, deletes):
            def changed(_, network):
                key = one_of(data, [*network.links(), *network.pieces()])
                return net.delete(network, [key]) if deletes else net.hold(network, key, amount)

            self.edit_network(data, changed)

        @rule(data=st.data(), name=st.none() | NAMES)
        def move_or_rename_a_piece(self, data, name):
            def changed(project, network):
                piece = one_of(data, network.pieces())
                if name is not None:
                    return net.rename_piece(project, network, piece, name)
                return net.move(project, network, piece, one_of(data, edits.element_names(project)))

            self.edit_network(data, changed)

        @rule(data=st.data())
        def copy_a_network(self, data):
            self.edit_network(data, net.new_design)

        @rule(data=st.data(), name=st.none() | NAMES)
        def rename_or_delete_what_networks_name(self, data, name):
            def changed(project):
                utilities = [utility.name for utility in project.economics.more_utilities]
                old = one_of(data, edits.element_names(project) + utilities)
                if name is None:
                    return (edits.remove_utilities if old in utilities else edits.remove_elements)(
                        project, [old]
                    )
                after = (edits.rename_utility if old in utilities else edits.rename_element)(
                    project, old, name
                )
                assert list(map(amounts, networks_of(after))) == list(map(amounts, networks_of(project)))
                return after

            self.edit(changed)

        @rule(data=st.data(), flow=st.floats(0, 50))
        def receive_optimised_flows(self, data, flow):
            if designs := self.document.project.my_designs:
                design, steps = data.draw(st.sampled_from(designs)), self.document.history.count()
                tuned = net.with_amounts(design, {pipe.ends: flow for pipe in design.pipes})
                self.document.amend(lambda project: net.with_network(project, tuned))
                self.timeline[self.now] = self.document.project
                assert self.document.history.count() == steps

        @rule()
        def undo(self):
            self.document.history.undo()
            self.now = max(0, self.now - 1)

        @rule()
        def redo(self):
            self.document.history.redo()
            self.now = min(len(self.timeline) - 1, self.now + 1)

        @rule()
        def save_and_reload(self):
            path = Path(self.folder.name) / "site.wns"
            self.document.save(path)
            opened = read_project(path)
            assert opened.project == self.document.project
            assert not self.document.is_modified
            if self.document.result:
                assert opened.result.is_current_for(opened.project) is not self.document.is_stale

        @invariant()
        def is_where_its_history_says_and_sound(self):
            project = self.document.project
            assert project == self.timeline[self.now]
            assert not broken_references(project)
            assert {source for source, _ in project.rules.forbidden} <= set(project.outlets)
            assert all(element.typical == typical_figures(element) for element in project.elements)
            for scenario in project.scenarios:
                scenario_project(project, scenario)
            for network in networks_of(project):
                assert_leads_somewhere(project, network)
            assert set(self.document.selection.keys) <= set(keys_of(project))
            assert all(problem.cause for problem in find_problems(project) + find_warnings(project))

        def teardown(self):
            self.folder.cleanup()
            if hasattr(self, "timeline"):
                self.document.history.setIndex(0)
                assert self.document.project == self.timeline[0]

    return Editing


def test_undoing_all_gives_the_start_and_what_is_reloaded_is_what_was_saved(qapp, solved):
    run_state_machine_as_test(machine_for(solved), settings=settings(max_examples=60, stateful_step_count=40))
