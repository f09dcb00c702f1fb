"""Deriving the piping cost law from the user's own prices."""

from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QGridLayout, QWidget

from wnstudio.drawing.tables import pipe_law_table
from wnstudio.gui.fields import catalogue
from wnstudio.gui.fields.field import Field
from wnstudio.gui.forms.form import Form
from wnstudio.gui.results.table_view import FigureTable
from wnstudio.gui.state.document import Document, worded_refusals
from wnstudio.gui.widgets.text import plain_label
from wnstudio.network.pipe_sizing import with_pipe_law
from wnstudio.project.edits import EditRefused
from wnstudio.project.project import Project


def _law(project: Project) -> str:
    fields = {field.key: field.text(project) for field in catalogue.section_fields(project, "economics")}
    return f"{fields['piping.cost_per_m_y']}·F^{fields['piping.exponent']}"


class PipeLawDialog(QDialog):
    """Works on a copy of the project, so that applying it is one undo step."""

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Pipe cost law")
        self._document, self._draft = document, Document(self)
        self._draft.load(document.project)
        self.form = Form(self._draft, catalogue.section_fields(document.project, "pipe_economics"))
        self.with_pumping = QCheckBox("Include &pumping in the law")
        self.table, self.verdict = FigureTable(), plain_label(wrap=True, bold=True)
        self._help, self._note = plain_label(wrap=True, muted=True), plain_label(wrap=True, muted=True)
        self._help.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.apply_button = self.buttons.addButton("&Apply", QDialogButtonBox.ButtonRole.AcceptRole)
        layout = QGridLayout(self)
        for row, (left, right) in enumerate(
            ((self.form, self.table), (self._help, self._note), (self.with_pumping, self.verdict))
        ):
            layout.addWidget(left, row, 0)
            layout.addWidget(right, row, 1)
        layout.addWidget(self.buttons, 3, 0, 1, 2)
        layout.setHorizontalSpacing(16)
        layout.setColumnStretch(1, 1)
        layout.setRowStretch(0, 1)
        layout.setColumnMinimumWidth(0, 330)
        self.resize(900, 400)
        self.form.attended.connect(self._explain)
        self._draft.changed.connect(self._refresh)
        self.with_pumping.toggled.connect(self._refresh)
        self.buttons.accepted.connect(self._apply)
        self.buttons.rejected.connect(self.reject)
        self._refresh()

    def _explain(self, field: Field) -> None:
        self._help.setText(field.help)

    def _applied(self, project: Project) -> Project:
        return with_pipe_law(
            project, self._draft.project.pipe_economics, with_pumping=self.with_pumping.isChecked()
        )

    def _refresh(self) -> None:
        draft = self._draft.project
        try:
            with worded_refusals():
                new_law = _law(self._applied(draft))
        except EditRefused as refusal:
            self.verdict.setText(f"These prices give no usable law. {refusal}")
            self.apply_button.setEnabled(False)
            return
        table = pipe_law_table(draft)
        self.table.present(table)
        self._note.setText(table.note)
        self.verdict.setText(f"Apply sets the yearly cost of a metre to {new_law}. It is now {_law(draft)}.")
        self.apply_button.setEnabled(True)

    def _apply(self) -> None:
        if all(row.commit() for row in self.form.rows) and self._document.try_edit(
            "apply the pipe cost law", self._applied
        ):
            self.accept()
