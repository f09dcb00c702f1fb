"""The light or dark theme, for widgets and drawings alike."""

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from wnstudio.drawing.style import DARK, LIGHT, Theme, blended
from wnstudio.gui.state.preferences import Preferences
from wnstudio.gui.widgets.icons import glyph_icon

THEME_CHOICES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}


def _palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.panel), QColor(theme.panel))
    colours = {
        theme.ink: (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
        theme.background: (role.Base, role.ToolTipBase, role.HighlightedText),
        theme.panel: (role.AlternateBase,),
        theme.muted: (role.PlaceholderText,),
        theme.accent: (role.Highlight, role.Link, role.Accent),
    }
    for colour, roles in colours.items():
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, blended(theme.ink, theme.panel, 0.6))
    palette.setColor(
        QPalette.ColorGroup.Inactive, role.Highlight, blended(theme.accent, theme.background, 0.7)
    )
    palette.setColor(QPalette.ColorGroup.Inactive, role.HighlightedText, QColor(theme.ink))
    return palette


def _set_class_palette(palette: QPalette, *classes: str) -> None:
    for name in classes:
        QApplication.setPalette(palette, name)  # type: ignore[arg-type]  # the stub asks for bytes


class Looks(QObject):
    changed = Signal()

    def __init__(self, preferences: Preferences, parent: QObject) -> None:
        super().__init__(parent)
        self._preferences = preferences
        self._apply()
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply)

    @property
    def choice(self) -> str:
        return self._preferences.text("theme", "system")

    def choose(self, choice: str) -> None:
        self._preferences.put("theme", choice)
        self._apply()

    def icon(self, name: str, colour: str | None = None) -> QIcon:
        dimmed = blended(self.theme.ink, self.theme.panel, 0.65)
        return glyph_icon(name, QColor(colour or self.theme.ink), dimmed)

    def _apply(self) -> None:
        system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.theme = {"light": LIGHT, "dark": DARK}.get(self.choice, DARK if system_is_dark else LIGHT)
        palette = _palette(self.theme)
        QApplication.setPalette(palette)
        _set_class_palette(palette, "QHeaderView", "QScrollBar")
        # Fusion draws boxes and grid lines darker than the window, which is too dark to see on a dark one.
        if self.theme is DARK:
            palette.setColor(QPalette.ColorRole.Window, blended(DARK.rule, DARK.ink, 0.25))
        _set_class_palette(palette, "QCheckBox", "QTableView")
        self.changed.emit()
