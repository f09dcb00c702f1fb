"""Where the PDF's sections, paper and title block are chosen."""

import hashlib
from collections.abc import Collection
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import QDate, QLocale, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QGroupBox,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from wnstudio.gui.state.preferences import Preferences
from wnstudio.gui.widgets import dialogs
from wnstudio.gui.widgets.banner import Banner
from wnstudio.report.options import PAPERS, SECTIONS, USUAL_SECTIONS, TitleBlock

_LETTER_COUNTRIES = (QLocale.Country.UnitedStates, QLocale.Country.Canada, QLocale.Country.Mexico)
_LONGEST_ENTRY = 120


class ReportDialog(QDialog):
    """It remembers its choices: the client and the revision for each project, and the rest for all."""

    def __init__(
        self, parent: QWidget, preferences: Preferences, project_id: str, offered: Collection[str]
    ) -> None:
        """`offered` are the sections that have something to show."""
        super().__init__(parent)
        self.setWindowTitle("PDF report")
        self._preferences = preferences
        own = hashlib.sha256(project_id.encode(errors="replace")).hexdigest()[:16]
        self._keys = {key: f"report/{key}" for key in ("author", "logo")}
        self._keys |= {key: f"report/{own}/{key}" for key in ("client", "revision")}
        self.boxes = {key: QCheckBox(title) for key, title in SECTIONS.items()}
        self.entries = {
            key: QLineEdit(maxLength=_LONGEST_ENTRY) for key in ("client", "author", "date", "revision")
        }
        self.entries["logo"] = QLineEdit(placeholderText="A PNG or JPEG file")
        self.paper, self.complaint = QComboBox(), Banner(closable=False)
        self.paper.addItems(PAPERS)
        self._restore(offered)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        buttons.addButton("&Export…", QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        page = QFormLayout()
        page.addRow("&Paper", self.paper)
        layout = QGridLayout(self)
        layout.addWidget(self._section_group(), 0, 0, 2, 1)
        layout.addWidget(self._title_group(), 0, 1)
        layout.addLayout(page, 1, 1)
        layout.addWidget(self.complaint, 2, 0, 1, 2)
        layout.addWidget(buttons, 3, 0, 1, 2)
        layout.setColumnStretch(1, 1)
        layout.setColumnMinimumWidth(1, 360)
        self.entries["client"].setFocus()

    def _restore(self, offered: Collection[str]) -> None:
        saved = self._preferences
        for key, box in self.boxes.items():
            box.setEnabled(key in offered)
            box.setChecked(key in offered and bool(saved.count(f"report/{key}", key in USUAL_SECTIONS)))
        for key, setting in self._keys.items():
            self.entries[key].setText(saved.text(setting))
        self.entries["date"].setText(QDate.currentDate().toString(Qt.DateFormat.ISODate))
        uses_letter = saved.count("letter", QLocale().territory() in _LETTER_COUNTRIES)
        self.paper.setCurrentText(saved.text("report/paper", "Letter" if uses_letter else "A4"))

    def _section_group(self) -> QGroupBox:
        group = QGroupBox("Sections")
        layout = QVBoxLayout(group)
        for box in self.boxes.values():
            layout.addWidget(box)
        return group

    def _title_group(self) -> QGroupBox:
        group, browse, logo = (
            QGroupBox("Title block"),
            QPushButton("Ch&oose…", autoDefault=False),
            QHBoxLayout(),
        )
        browse.clicked.connect(self._choose_logo)
        logo.addWidget(self.entries["logo"])
        logo.addWidget(browse)
        self.entries["logo"].setAccessibleName("Logo")
        form = QFormLayout(group)
        for key in ("client", "author", "date", "revision"):
            form.addRow(f"&{key.capitalize()}", self.entries[key])
        form.addRow("Logo", logo)
        for before, after in pairwise((*self.entries.values(), browse)):
            group.setTabOrder(before, after)
        return group

    def _choose_logo(self) -> None:
        folder = (
            Path(self.entries["logo"].text()).parent
            if self.title_block.logo
            else self._preferences.last_folder()
        )
        if path := dialogs.file_to_open(self, "Logo", folder, "Pictures (*.png *.jpg *.jpeg)"):
            self.entries["logo"].setText(str(path))

    @property
    def sections(self) -> tuple[str, ...]:
        return tuple(key for key, box in self.boxes.items() if box.isChecked())

    @property
    def title_block(self) -> TitleBlock:
        return TitleBlock.of({key: entry.text().strip() for key, entry in self.entries.items()})

    def accept(self) -> None:
        from wnstudio.report.margins import read_logo  # loads the drawing code, so not at launch

        if not self.sections:
            self.complaint.warn("Choose at least one section.")
            return
        try:
            if self.title_block.logo:
                read_logo(self.title_block.logo)
        except OSError as error:
            self.complaint.warn(f"T{str(error)[1:]}.")
            return
        choices: dict[str, object] = {
            setting: self.entries[key].text() for key, setting in self._keys.items()
        }
        choices |= {
            f"report/{key}": int(box.isChecked()) for key, box in self.boxes.items() if box.isEnabled()
        }
        for setting, value in (choices | {"report/paper": self.paper.currentText()}).items():
            self._preferences.put(setting, value)
        super().accept()
