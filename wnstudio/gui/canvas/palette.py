"""The symbols beside the canvas. Drag one onto it, or click it and then the canvas."""

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QSizePolicy, QToolButton, QVBoxLayout, QWidget

from wnstudio.drawing.symbols import symbol_icon
from wnstudio.gui.canvas.input import InteractiveCanvas
from wnstudio.gui.canvas.tools import ELEMENT_TOOLS, FORBID_TOOL, PLANT_TOOL, Tool
from wnstudio.gui.state.looks import Looks


class ToolButton(QToolButton):
    def __init__(self, canvas: InteractiveCanvas, tool: Tool) -> None:
        super().__init__(autoRaise=True)
        self._canvas, self.tool = canvas, tool
        self.setText(f" {tool.title}")
        self.setToolTip(tool.prompt)
        self.setCheckable(True)
        self.setIconSize(QSize(28, 28))
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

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
        layout.addStretch()
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)
        canvas.tool_changed.connect(self._mark_tool)
        looks.changed.connect(self._paint_icons)
        self._paint_icons()

    def _mark_tool(self) -> None:
        for button in self.buttons.values():
            button.setChecked(button.tool is self._canvas.tool)

    def _paint_icons(self) -> None:
        theme = self._looks.theme
        for button in self.buttons.values():
            symbol = button.tool.symbol
            button.setIcon(symbol_icon(symbol, theme) if symbol else self._looks.icon("cancel", theme.hot))
