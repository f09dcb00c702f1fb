"""Questions and messages."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

_LINES_SHOWN = 12
CANCEL = "Cancel"


def _box(parent: QWidget, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "wnstudio", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def ask(parent: QWidget, question: str, *answers: str) -> str:
    """The first answer is the default, and Esc gives the last. An & in an answer marks its key."""
    box = _box(parent, QMessageBox.Icon.Question, question)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.ActionRole) for answer in answers]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    clicked = next(
        (a for a, button in zip(answers, buttons, strict=True) if button is box.clickedButton()), answers[-1]
    )
    box.deleteLater()
    return clicked.replace("&", "")


def listed(lines: Sequence[str], most: int = _LINES_SHOWN) -> str:
    more = [f"… and {len(lines) - most} more."] if len(lines) > most else []
    return "\n".join([*(line[:300] for line in lines[:most]), *more])


def tell_failure(parent: QWidget, what: str, causes: Sequence[str]) -> None:
    box = _box(parent, QMessageBox.Icon.Warning, f"{what}\n\n{listed(causes)}")
    if len(causes) > _LINES_SHOWN:
        box.setDetailedText("\n".join(causes))
    box.exec()
    box.deleteLater()


def _chosen(dialog: QFileDialog) -> Path | None:
    path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return path


def file_to_open(parent: QWidget, title: str, folder: Path, kinds: str) -> Path | None:
    dialog = QFileDialog(parent, title, str(folder), f"{kinds};;All files (*)")
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    return _chosen(dialog)


def file_to_write(parent: QWidget, title: str, suggestion: Path, kind: str) -> Path | None:
    """The path always ends as `suggestion` does."""
    suffix = suggestion.suffix
    dialog = QFileDialog(parent, title, str(suggestion.parent), f"{kind} (*{suffix})")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix)
    dialog.selectFile(suggestion.name)
    path = _chosen(dialog)
    if path is None or path.suffix.lower() == suffix:
        return path
    # Qt takes the ".2" of "Mill v1.2" for a suffix, and so has not asked about the full name.
    path = path.with_name(path.name + suffix)
    if path.exists() and ask(parent, f"{path.name} already exists.", "&Replace", CANCEL) == CANCEL:
        return None
    return path
