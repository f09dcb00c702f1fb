"""Where a sweep is set up."""

from contextlib import suppress

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGroupBox,
    QHBoxLayout,
    QLineEdit,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from wnstudio.drawing.studies.words import parameter_measure
from wnstudio.gui.fields.field import decimal_mark, read_number
from wnstudio.gui.studies.parameters import ParameterBox
from wnstudio.gui.widgets.banner import Banner
from wnstudio.gui.widgets.dialogs import listed
from wnstudio.gui.widgets.text import plain_label
from wnstudio.network.study import Axis, Study
from wnstudio.network.study_plans import MOST_POINTS, plan_sweep
from wnstudio.project.numbers import NumberError, format_number
from wnstudio.project.paths import Parameter, parameter_at, parameters
from wnstudio.project.problems import InputError, Problem
from wnstudio.project.project import Project

_STEAM_PRICE = ("economics", "hot_utility", "cost_per_kw_y")


def _text(shown: float) -> str:
    return format_number(shown, decimal_mark=decimal_mark())


class AxisBox(QGroupBox):
    """The range fills in the list of values, which can then be edited."""

    def __init__(self, title: str, project: Project, numbers: list[Parameter], points: int) -> None:
        super().__init__(title)
        self._project = project
        self.picker = ParameterBox(numbers, "Type part of a name, or choose")
        self.start, self.end, self.values = QLineEdit(), QLineEdit(), QLineEdit()
        self.points, self._about = QSpinBox(minimum=2, maximum=MOST_POINTS), plain_label(muted=True)
        self.points.setValue(points)
        self.values.setPlaceholderText("Separated by semicolons")
        span = QHBoxLayout()
        for name, widget, after in (
            ("From", self.start, "to"),
            ("To", self.end, "in"),
            ("Points", self.points, "points"),
        ):
            widget.setAccessibleName(name)
            span.addWidget(widget)
            span.addWidget(plain_label(after))
        form = QFormLayout(self)
        form.addRow("Vary", self.picker)
        form.addRow("", self._about)
        form.addRow("From", span)
        form.addRow("Values", self.values)
        self.picker.picked.connect(self.suggest)
        for signal in (self.start.textEdited, self.end.textEdited, self.points.valueChanged):
            signal.connect(self._spread)

    def suggest(self) -> None:
        if (parameter := self.picker.parameter) is None:
            return
        measure, now = parameter_measure(self._project, parameter), parameter.value
        ends = ["", ""]
        if isinstance(now, int | float):
            unit, is_share = parameter.spec.unit, parameter.spec.unit == "0 to 1"
            low, high = (
                (now - 10, now + 10) if unit == "°C" else (now / 2, min(1, 2 * now) if is_share else 2 * now)
            )
            ends = [_text(float(f"{measure.shown(end):.4g}")) for end in (low, high)] if low != high else ends
        shown = f"{_text(measure.shown(now))} {measure.label}" if isinstance(now, int | float) else "empty"
        self._about.setText(
            f"Now {shown.strip()}. " + f"Values are in {measure.label}." * bool(measure.label and not now)
        )
        self.start.setText(ends[0])
        self.end.setText(ends[1])
        self.values.clear()
        self._spread()

    def show_axis(self, axis: Axis) -> None:
        parameter = parameter_at(self._project, axis.path)
        self.picker.choose(parameter)
        self.points.setValue(len(axis.values))
        self.suggest()
        texts = [_text(parameter_measure(self._project, parameter).shown(value)) for value in axis.values]
        self.start.setText(texts[0])
        self.end.setText(texts[-1])
        self.values.setText("; ".join(texts))

    def _read(self, parameter: Parameter, text: str) -> float:
        unit = "" if parameter.spec.unit == "0 to 1" else parameter.spec.unit
        return read_number(text, unit, parameter_measure(self._project, parameter))

    def _spread(self) -> None:
        if (parameter := self.picker.parameter) is None:
            return
        measure, steps = parameter_measure(self._project, parameter), self.points.value() - 1
        try:
            low, high = (measure.shown(self._read(parameter, end.text())) for end in (self.start, self.end))
        except NumberError:
            self.values.clear()
            return
        values = [float(f"{low + (high - low) * step / steps:.6g}") for step in range(steps + 1)]
        values = [round(value) for value in values] if parameter.spec.kind == "count" else values
        self.values.setText("; ".join(map(_text, dict.fromkeys(values))))
        self.values.setCursorPosition(0)

    def axis(self) -> Axis:
        """Raises InputError."""
        parameter, texts = (
            self.picker.parameter,
            list(filter(None, map(str.strip, self.values.text().split(";")))),
        )
        if parameter is None or not texts:
            cause = "give its range or its values" if parameter else "choose a number from the list"
            raise InputError([Problem(self.title(), "", cause)])
        try:
            return Axis(parameter.path, tuple(dict.fromkeys(self._read(parameter, text) for text in texts)))
        except NumberError as error:
            raise InputError([Problem(parameter.label, "", str(error))]) from None


class SweepDialog(QDialog):
    def __init__(self, project: Project, earlier: Study | None, seconds: int, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Sweep")
        self._project = project
        self.study: Study | None = None
        numbers = [each for each in parameters(project) if each.spec.kind not in ("switch", "choice")]
        self.first = AxisBox("Parameter", project, numbers, 7)
        self.second = AxisBox("A second parameter, with a curve for each value", project, numbers, 3)
        self.second.setCheckable(True)
        self.second.setChecked(False)
        self.seconds, self.message = QSpinBox(maximum=86_400, suffix=" s"), Banner(closable=False)
        self.seconds.setSpecialValueText("Until it stops improving")
        self.seconds.setValue(seconds)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        run = buttons.addButton("&Run", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self._plan)
        buttons.rejected.connect(self.reject)
        limit = QFormLayout()
        limit.addRow("&Time for each point", self.seconds)
        layout = QVBoxLayout(self)
        layout.addWidget(self.first)
        layout.addWidget(self.second)
        layout.addLayout(limit)
        layout.addWidget(self.message)
        layout.addWidget(buttons)
        run.setDefault(True)
        self.setMinimumWidth(560)
        self.first.picker.choose(parameter_at(project, _STEAM_PRICE))
        self.first.suggest()
        with suppress(InputError):  # its parameter may have gone since
            for box, axis in zip((self.first, self.second), earlier.axes if earlier else (), strict=False):
                box.show_axis(axis)
                box.setChecked(True)

    def _plan(self) -> None:
        boxes = [self.first, self.second][: 1 + self.second.isChecked()]
        try:
            self.study = plan_sweep(self._project, [box.axis() for box in boxes])
        except InputError as error:
            self.message.warn(listed(list(map(str, error.problems)), 4))
        else:
            self.accept()
