"""One editable value of a project, and its text in the user's units and locale."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import ValidationError
from PySide6.QtCore import QLocale

from wnstudio.gui.state.diagnosis import Diagnosis
from wnstudio.gui.state.document import worded_refusals
from wnstudio.project.edits import EditRefused
from wnstudio.project.numbers import ends_of_range, format_number, parse_number
from wnstudio.project.problems import explain
from wnstudio.project.project import Project
from wnstudio.project.units import Measure

Kind = Literal["number", "count", "switch", "choice", "text", "notes"]
_TO_DECIMAL_COMMA = str.maketrans(",.", ".,")
_LONGEST_PLACEHOLDER = 20
_YES = {"yes", "true", "on", "1", "x"}
_NO = {"no", "false", "off", "0", ""}


def decimal_mark() -> str:
    return "," if QLocale().decimalPoint() == "," else "."


def decimal_mark_for(text: str) -> str | None:
    """The C locale says nothing about a comma, so there 15,000 stays ambiguous."""
    return None if QLocale().language() == QLocale.Language.C and "," in text else decimal_mark()


def read_number(text: str, stored_unit: str = "", shown: Measure | None = None) -> float:
    return parse_number(text, decimal_mark=decimal_mark_for(text), stored_unit=stored_unit, shown=shown)


def localised(figure_text: str) -> str:
    """Of a figure that is written like 1,234.5."""
    return figure_text.translate(_TO_DECIMAL_COMMA) if decimal_mark() == "," else figure_text


def figure(value: float, decimals: int = 0) -> str:
    """For reading alone, with thousands grouped."""
    return localised(f"{value:z,.{decimals}f}")


def quantity(project: Project, value: float, stored_unit: str) -> str:
    """For reading alone: about four digits, and the user's unit."""
    measure = project.display_units.measure(stored_unit)
    shown = measure.shown(value)
    decimals = (
        0 if abs(shown) >= 1000 or not shown else 1 if abs(shown) >= 10 else 2 if abs(shown) >= 1 else 3
    )
    return f"{figure(shown, decimals)} {measure.label}"


def yearly(project: Project, cost: float) -> str:
    return f"{figure(cost)} {project.display_units.measure('per y').label}"


def is_given(value: object) -> bool:
    return value is not None and value is not False


@dataclass(frozen=True)
class Field:
    place: str
    key: str
    """`place` and `key` are those of a Problem with this value."""
    label: str
    read: Callable[[Project], Any]
    write: Callable[[Project, Any], Project]
    kind: Kind = "number"
    unit: str = ""
    help: str = ""
    required: bool = False
    group: str = ""
    choices: Mapping[Any, str] = field(default_factory=dict)
    """Labels by value. For a text, these are suggestions."""
    fallback: Callable[[Project], float | None] | None = None
    """The value that holds while none is typed."""
    more: bool = False
    """It stays out of sight until it is used or asked for."""
    is_derived: bool = False
    """Another way to enter other fields, so that a value here does not make it used."""
    is_off_at_zero: bool = False
    """It is never empty, and a 0 does not make it used."""
    is_typical: bool = False
    write_range: Callable[[Project, float | None, float | None], Project] | None = None
    """For a text such as "50 to 70"."""

    @property
    def full_label(self) -> str:
        return f"{self.group}: {self.label}" if self.group else self.label

    @property
    def placeholder(self) -> str:
        meaning = self.help.partition("Empty: ")[2].rstrip(".")
        return "needed" if self.required else meaning if len(meaning) <= _LONGEST_PLACEHOLDER else "optional"

    def is_spare(self, project: Project) -> bool:
        if not self.more or self.is_derived:
            return self.more
        value = self.read(project)
        return not is_given(value) or (self.is_off_at_zero and value == 0)

    def fault(self, project: Project, diagnosis: Diagnosis) -> str:
        """What is wrong with its value. An empty field says itself that it is needed."""
        fault = diagnosis.fault_at(self.place, self.key)
        return fault if fault and is_given(self.read(project)) else ""

    def measure(self, project: Project) -> Measure:
        return project.display_units.measure(self.unit)

    def text(self, project: Project, digits: int = 10) -> str:
        value = self.read(project)
        if value is None and self.fallback:
            value = self.fallback(project)
        if value is None:
            return ""
        if self.kind == "number":
            rounded = float(f"{self.measure(project).shown(value):.{digits}g}")
            return format_number(rounded, decimal_mark=decimal_mark())
        if self.kind == "switch":
            return "yes" if value else "no"
        return self.choices[value] if self.kind == "choice" else str(value)

    def typed(self, project: Project, text: str) -> Project:
        """The project with `text` entered here. Raises EditRefused."""
        # Entering what is shown must not round the stored value to the digits shown.
        if self.read(project) is not None and text == self.text(project):
            return project
        with worded_refusals():
            try:
                if self.write_range and (ends := ends_of_range(text)):
                    return self.write_range(project, *(self._parsed(project, end) for end in ends))
                return self.write(
                    project, self._parsed(project, text if self.kind == "notes" else text.strip())
                )
            except ValidationError as error:
                if self.measure(project).stored(1) == 1:
                    raise
                raise EditRefused(f"In {self.unit}, it {explain(error)}.") from None

    def _parsed(self, project: Project, text: str) -> Any:
        if self.kind in ("text", "notes"):
            return text
        if self.kind == "switch":
            if text.casefold() not in _YES | _NO:
                raise EditRefused("Write yes or no.")
            return text.casefold() in _YES
        if self.kind == "choice" and (text or self.read(project) is not None):
            for value, label in self.choices.items():
                if text.casefold() in (label.casefold(), str(value).casefold()):
                    return value
            raise EditRefused(f"Choose one of: {', '.join(self.choices.values())}.")
        if not text:
            return None
        # "0 to 1" describes a plain share, which may also be typed as a percentage.
        number = read_number(text, "" if self.unit == "0 to 1" else self.unit, self.measure(project))
        return int(number) if self.kind == "count" and number.is_integer() else number
