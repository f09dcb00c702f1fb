"""Random editing through the same fields, sheets and layout that the widgets use."""

import tempfile
from functools import partial
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from tests.support import example, works_with_everything
from wnstudio.files.project_file import read_project
from wnstudio.gui.state.document import Document
from wnstudio.gui.state.layout import Layout
from wnstudio.gui.state.selection import keys_of
from wnstudio.gui.tables.blocks import entered
from wnstudio.gui.tables.sheets import SHEETS
from wnstudio.network.study_plans import scenario_project
from wnstudio.project import edits, plan_edits
from wnstudio.project.checks import broken_references, find_problems
from wnstudio.project.elements import ELEMENT_KINDS
from wnstudio.project.fragments import copy_fragment, paste_fragment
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
INDICES = st.integers(0, 40)


def some_of(data, names):
    return data.draw(st.sets(st.sampled_from(names), max_size=3)) if names else set()


def machine_for(solved):
    class Editing(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.folder = tempfile.TemporaryDirectory()
            self.document = Document()

        @initialize(
            start=st.sampled_from([(new_project(), None), (example("2b"), None), (solved.project, solved)])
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
            assert set(self.document.selection.keys) <= set(keys_of(project))
            assert all(problem.cause for problem in find_problems(project) + find_warnings(project))

        def teardown(self):
            self.folder.cleanup()
            if hasattr(self, "timeline"):
                self.document.history.setIndex(0)
                assert self.document.project == self.timeline[0]

    return Editing


def test_undoing_all_gives_the_start_and_what_is_reloaded_is_what_was_saved(qapp, solved):
    run_state_machine_as_test(machine_for(solved), settings=settings(max_examples=40, stateful_step_count=30))
