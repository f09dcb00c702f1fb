from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication, QWidget

from tests.support import example
from wnstudio.files.spreadsheets import read_spreadsheet, write_project_workbook
from wnstudio.files.spreadsheets.opening import open_spreadsheet
from wnstudio.gui.importing import import_spreadsheet
from wnstudio.gui.importing.dialog import ImportDialog

TABLES = Path(__file__).parents[2] / "data" / "tables"
TABLE = "Unit;Load A (g/h);Max outlet A (ppm);T (K)\nWäsche;2000;100;313\n"
LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def parent(qtbot):
    widget = QWidget()
    qtbot.addWidget(widget)
    return widget


@pytest.fixture
def preview(parent, tmp_path):
    def preview(content):
        path = content if isinstance(content, Path) else tmp_path / "survey.csv"
        if path is not content:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        dialog = ImportDialog(parent, open_spreadsheet(path))
        dialog.show()
        return dialog

    return preview


@pytest.fixture
def choose(qtbot):
    def choose(box, text):
        """Opens the list, walks to the entry and takes it."""
        assert box.isEnabled() and box.findText(text) >= 0
        qtbot.keyClick(box, Qt.Key.Key_Space)
        for key in [Qt.Key.Key_Home, *[Qt.Key.Key_Down] * box.findText(text), Qt.Key.Key_Return]:
            qtbot.keyClick(box.view(), key)

    return choose


def messages(dialog):
    shown = dialog.outcome.messages
    return "\n".join(shown.item(row).text() for row in range(shown.count()))


def when_modal(act):
    """Acts on the next modal window, and closes it even if that fails."""

    def run():
        window = QApplication.activeModalWidget()
        try:
            act(window)
        finally:
            if window.isVisible():
                window.reject()

    QTimer.singleShot(0, run)


def test_the_preview_shows_each_reading_and_the_defaults(preview):
    dialog = preview(TABLE)
    readings = [
        (e.role.currentText(), e.contaminant.text(), e.unit.currentText()) for e in dialog.column_list.editors
    ]
    assert readings == [
        ("Name", "", ""),
        ("Load", "A", "g/h"),
        ("Outlet limit", "A", "ppm"),
        ("Temperature", "", "K"),
    ]
    assert dialog.column_list.item(1, 4).text().split() == ["2000", "→", "2", "kg/h"]
    assert "FW is added" in messages(dialog)
    assert dialog.outcome.elements.item(1, 0).text() == "Wäsche"


def test_an_unknown_unit_blocks_the_import_until_it_is_corrected(preview, choose):
    dialog = preview(TABLE.replace("g/h", "stones"))
    assert "Cell B1" in messages(dialog) and not dialog.import_button.isEnabled()
    choose(dialog.column_list.editors[1].unit, "kg/d")
    assert dialog.import_button.isEnabled()
    assert dialog.project.processes[0].load_kg_h == {"A": pytest.approx(2000 / 24)}


def test_an_ambiguous_number_is_settled_by_the_decimal_mark(preview, choose):
    dialog = preview(TABLE.replace("2000", "2,500"))
    assert dialog.project is None and "could mean 2.5 or 2500" in messages(dialog)
    choose(dialog.decimal_mark, "Comma: 1.500,25")
    assert dialog.project.processes[0].load_kg_h == {"A": 0.0025}


def test_a_table_in_unknown_words_is_assigned_by_hand(preview, choose, qtbot):
    dialog = preview("Unité;Charge;Sortie\nLavage;2;100\n")
    assert dialog.project is None
    for editors, role in zip(dialog.column_list.editors, ("Name", "Load", "Outlet limit"), strict=True):
        choose(editors.role, role)
        qtbot.keyClicks(editors.contaminant, "DCO")
    (unit,) = dialog.project.processes
    assert (unit.name, unit.load_kg_h, unit.max_outlet_ppm) == ("Lavage", {"DCO": 2}, {"DCO": 100})
    assert dialog.column_list.editors[1].unit.currentText() == "kg/h (assumed)"


def test_a_column_is_left_out_and_the_kind_is_changed(preview, choose):
    dialog = preview("Name;Flow (t/h);T (°C)\nBoiler;3;90\n")
    choose(dialog.kind, "Demand")
    choose(dialog.column_list.editors[2].role, "(left out)")
    assert [(unit.flow_t_h, unit.temperature_c) for unit in dialog.project.demands] == [(3, 20)]
    assert "Column C (“T (°C)”) is left out" in messages(dialog)


def test_the_encoding_is_corrected(preview, choose):
    dialog = preview(TABLE.replace("Wäsche", "Płukanie").encode("cp1250"))
    choose(dialog.encoding, "Central European (Windows-1250)")
    assert dialog.project.processes[0].name == "Płukanie"


def test_corrections_outlast_a_look_at_another_table_and_a_table_can_be_left_out(preview, choose, qtbot):
    dialog = preview(TABLES / "example-2b.xlsx")
    choose(dialog.column_list.editors[2].unit, "kg/h")
    choose(dialog.table_choice, "Treatment, from A1")
    assert dialog.project.treatments
    qtbot.keyClick(dialog.included, Qt.Key.Key_Space)
    choose(dialog.table_choice, "Units, from A3")
    assert not dialog.project.treatments and dialog.project.processes[0].load_kg_h["A"] == 2000
    assert dialog.column_list.editors[2].unit.currentText() == "kg/h"


def test_a_mended_file_is_read_again(preview, qtbot, tmp_path):
    dialog = preview(TABLE.replace("2000", "<b>much"))
    assert "“<b>much” is not a number" in messages(dialog)
    (tmp_path / "survey.csv").write_text(TABLE, "utf-8")
    qtbot.mouseClick(dialog.reload_button, LEFT)
    assert dialog.project.processes[0].load_kg_h == {"A": 2}


def test_the_wheel_changes_no_unit(preview):
    unit = preview(TABLE).column_list.editors[1].unit
    none = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    QApplication.sendEvent(
        unit, QWheelEvent(QPointF(5, 5), QPointF(5, 5), QPoint(), QPoint(0, -120), *none, False)
    )
    assert unit.currentText() == "g/h"


def test_import_returns_the_project_and_escape_returns_none(parent, qtbot):
    path = TABLES / "mixed-kinds.csv"
    when_modal(lambda dialog: qtbot.mouseClick(dialog.import_button, LEFT))
    assert import_spreadsheet(parent, path) == read_spreadsheet(path).project
    when_modal(lambda dialog: qtbot.keyClick(dialog, Qt.Key.Key_Return))
    assert import_spreadsheet(parent, path) == read_spreadsheet(path).project
    when_modal(lambda dialog: qtbot.keyClick(dialog, Qt.Key.Key_Escape))
    assert import_spreadsheet(parent, path) is None


def test_a_project_workbook_needs_no_preview(parent, tmp_path):
    write_project_workbook(tmp_path / "site.xlsx", example("3"))
    assert import_spreadsheet(parent, tmp_path / "site.xlsx") == example("3")


def test_a_file_that_cannot_be_read_is_explained(parent, tmp_path):
    said = []
    (tmp_path / "empty.csv").touch()
    when_modal(lambda box: said.append(box.text()))
    assert import_spreadsheet(parent, tmp_path / "empty.csv") is None
    assert said == ["empty.csv cannot be imported.\n\nthe file is empty"]
