"""The symbols beside the canvas. Drag one onto it, or click it and then the canvas."""

from functools import partial

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from wnstudio.drawing.symbols import symbol_icon
from wnstudio.gui.canvas.input import InteractiveCanvas
from wnstudio.gui.canvas.tools import ELEMENT_TOOLS, FORBID_TOOL, PLANT_TOOL, READY_TOOLS, Tool
from wnstudio.gui.state.looks import Looks


class PaletteButton(QToolButton):
    def __init__(self, title: str, tip: str) -> None:
        super().__init__(autoRaise=True)
        self.setText(f" {title}")
        self.setToolTip(tip)
        self.setCheckable(True)
        self.setIconSize(QSize(28, 28))
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)


class ToolButton(PaletteButton):
    def __init__(self, canvas: InteractiveCanvas, tool: Tool) -> None:
        super().__init__(tool.title, tool.prompt)
        self._canvas, self.tool = canvas, tool

    def _on_canvas(self, event: QMouseEvent) -> QPointF:
        return self._canvas.mapFromGlobal(event.globalPosition())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._canvas.setFocus()
        self._canvas.choose_tool(None if self._canvas.tool is self.tool else self.tool)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() and not self.rect().contains(event.position().toPoint()):
            if self._canvas.tool is not self.tool:
                self._canvas.choose_tool(self.tool)
            self._canvas.hover(self._on_canvas(event))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        point = self._on_canvas(event)
        if self.tool.symbol and self._canvas.rect().contains(point.toPoint()):
            self._canvas.carry_on(self.tool.gesture(self._canvas, point))
            self._canvas.finish_gesture()


class Palette(QWidget):
    def __init__(self, canvas: InteractiveCanvas, looks: Looks) -> None:
        super().__init__()
        self._canvas, self._looks = canvas, looks
        tools = (PLANT_TOOL, *ELEMENT_TOOLS.values(), FORBID_TOOL)
        self.buttons = {tool.title: ToolButton(canvas, tool) for tool in tools}
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.setSpacing(1)
        for button in self.buttons.values():
            layout.addWidget(button)
        self.ready = PaletteButton("Ready unit…", "Common units, with typical figures to start from.")
        self._menu = QMenu(self, toolTipsVisible=True)
        for tool in READY_TOOLS.values():
            self._menu.addAction(tool.title, partial(self._choose, tool)).setToolTip(tool.prompt)
        self.ready.clicked.connect(self._offer_ready_units)
        layout.insertWidget(layout.count() - 1, self.ready)
        layout.addStretch()
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)
        canvas.tool_changed.connect(self._mark_tool)
        looks.changed.connect(self._paint_icons)
        self._paint_icons()

    def _offer_ready_units(self) -> None:
        self._mark_tool()
        self._menu.popup(self.ready.mapToGlobal(self.ready.rect().topRight()))

    def _choose(self, tool: Tool) -> None:
        self._canvas.setFocus()
        self._canvas.choose_tool(tool)

    def _mark_tool(self) -> None:
        self.ready.setChecked(self._canvas.tool in READY_TOOLS.values())
        for button in self.buttons.values():
            button.setChecked(button.tool is self._canvas.tool)

    def _paint_icons(self) -> None:
        theme = self._looks.theme
        self.ready.setIcon(self._looks.icon("shape-plus"))
        for action, tool in zip(self._menu.actions(), READY_TOOLS.values(), strict=True):
            action.setIcon(symbol_icon(tool.symbol, theme))
        for button in self.buttons.values():
            symbol = button.tool.symbol
            button.setIcon(symbol_icon(symbol, theme) if symbol else self._looks.icon("cancel", theme.hot))
