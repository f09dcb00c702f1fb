"""Where each field of a project goes in a workbook. It follows from the models, so no field is forgotten."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from wnstudio.files.spreadsheets.currencies import currency_size
from wnstudio.project.economics import OWN_LAW_SPECS, ExchangerCost
from wnstudio.project.elements import Discharge
from wnstudio.project.networks import StandingNetwork
from wnstudio.project.project import Project
from wnstudio.project.units import DEFAULT_CURRENCY, unit_label

FORMAT, VERSION = "wnstudio-workbook", 1
FIRST_SHEET, REMAINDER_SHEET = "Project", "Drawing data"
SETTING_HEADINGS = ("Setting", "Value", "Unit", "Meaning", "Key")

Form = Literal["text", "number", "count", "switch", "json"]
_FORMS: dict[Any, Form] = {str: "text", float: "number", int: "count", bool: "switch"}
_TITLES = {"distances_m": "Distances", "processes": "Process units", "treatments": "Treatment units"}
_TITLES |= {"more_utilities": "Further utilities", "typical": "Typical figures"}
# Of the columns whose fields describe nothing themselves.
_PLAIN_COLUMNS = {
    "flow_t_h": ("Flow", "t/h"),
    "max_flow_t_h": ("Capacity", "t/h"),
    "duty_kw": ("Duty", "kW"),
    "area_m2": ("Area", "m²"),
}
FORMER_LABELS = {
    "highest flow": "maximum flow",
    "least flow": "minimum flow",
    "highest temperature": "maximum temperature",
}
_FORMER_UNITS = {"1/y": "per y"}
EXISTING = "existing"
_NOT_IN_EARLIER_WORKBOOKS = {"heat_streams", "more_utilities", EXISTING}
_PARTS = {
    "contaminants": ("Name",),
    "distances_m": ("From", "To", "Distance"),
    "forbidden": ("From", "To"),
    "position_m": ("Position x", "Position y"),
    "zone_m": ("Zone x", "Zone y", "Zone width", "Zone height"),
}


@dataclass(frozen=True)
class Slot:
    """A setting, or a column of a list."""

    path: tuple[str | int, ...]
    """From the project, or from an entry of the list."""
    label: str
    form: Form
    unit: str = ""
    help: str = ""
    choices: tuple[str, ...] = ()
    by_contaminant: bool = False
    more: bool = False

    @property
    def key(self) -> str:
        return ".".join(map(str, self.path))

    def unit_in(self, currency: str) -> str:
        """A label that is no known currency, such as k€, could not be read back."""
        is_known = currency_size(currency or DEFAULT_CURRENCY) == 1
        return unit_label(self.unit, currency) if is_known else self.unit

    def heading(self, currency: str = "") -> str:
        return f"{self.label} ({self.unit_in(currency)})" if self.unit else self.label

    def is_own_unit(self, written: str) -> bool:
        """In any currency, as money is never converted."""
        sign = written.removesuffix(unit_label(self.unit).removeprefix(DEFAULT_CURRENCY))
        return written in (self.unit, _FORMER_UNITS.get(self.unit), unit_label(self.unit), self.unit_in(sign))


@dataclass(frozen=True)
class Page:
    title: str
    slots: tuple[Slot, ...]
    path: tuple[str, ...] = ()
    """Of the list that the page holds. Empty for a page of settings."""

    @property
    def may_be_absent(self) -> bool:
        return self.title == REMAINDER_SHEET or not _NOT_IN_EARLIER_WORKBOOKS.isdisjoint(self.path)

    def entry_path(self, number: int) -> tuple[str | int, ...]:
        """All discharges share one sheet."""
        if self.path != (Discharge.section,):
            return *self.path, number
        return ("more_discharges", number - 1) if number else self.path


def pages() -> list[Page]:
    settings: dict[str, list[Slot]] = {FIRST_SHEET: []}
    lists, remainder = [], []
    for item in _items(Project, ()):
        if isinstance(item, Page):
            lists.append(item)
        elif item.form == "json":
            remainder.append(item)
        else:
            settings.setdefault(_title(str(item.path[0])) if item.path[1:] else FIRST_SHEET, []).append(item)
    first, *others = (Page(title, tuple(slots)) for title, slots in settings.items())
    return [first, *lists, *others, Page(REMAINDER_SHEET, tuple(remainder))]


def _title(key: str) -> str:
    return _TITLES.get(key, key.replace("_", " ").capitalize())


def _bare(annotation: Any) -> Any:
    """Without constraints, and without None as an alternative."""
    members = [member for member in get_args(annotation) if member is not NoneType]
    if get_origin(annotation) is Annotated or (
        get_origin(annotation) in (Union, UnionType) and len(members) == 1
    ):
        return _bare(members[0])
    return annotation


def _is_model(annotation: Any) -> bool:
    return (
        get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel)
    )


def _items(model: type[BaseModel], path: tuple[str, ...], group: str = "") -> Iterator[Slot | Page]:
    for key, info in model.model_fields.items():
        kind, here = _bare(info.annotation), (*path, key)
        if key == "more_discharges":
            continue
        if kind is Discharge:
            yield _list_page(kind, here)
        elif kind is ExchangerCost and not info.is_required():
            yield from _own_law(here, group)
        elif kind is StandingNetwork or (_is_model(kind) and info.annotation == kind):
            yield from _items(kind, here, f"{group}{info.title or _title(key)}: " if path else "")
        # A design would not fit into a cell.
        elif get_origin(kind) is tuple and get_args(kind)[-1] is ... and key != "my_designs":
            yield _list_page(_bare(get_args(kind)[0]), here)
        else:
            yield _slot(model, key, here, group)


def _list_page(entry: Any, path: tuple[str, ...]) -> Page:
    """The name leads, and what few sites use comes last."""
    title = _title("_".join(path) if path[0] == EXISTING else path[-1])
    slots = sorted(_columns(entry, path[-1]), key=lambda s: (s.more, s.key != "name", s.key != "kind"))
    return Page(title, tuple(slots), path)


def _own_law(path: tuple[str, ...], group: str = "") -> Iterator[Slot]:
    help = "Of this utility's heaters or coolers. Give all three figures, or none for those of exchangers."
    for spec in OWN_LAW_SPECS:
        yield Slot((*path, spec.key), group + spec.label, "number", spec.unit, help, more=True)


def _slot(model: type[BaseModel], key: str, path: tuple[str, ...], group: str = "") -> Slot:
    info = model.model_fields[key]
    kind = _bare(info.annotation)
    extra: Any = info.json_schema_extra or {}
    by_contaminant = extra.get("kind") == "by_contaminant"
    choices = get_args(kind) if get_origin(kind) is Literal else ()
    form = "number" if by_contaminant else _FORMS.get(type(choices[0]) if choices else kind, "json")
    described = (info.title, extra["unit"]) if info.title else None
    label, unit = described or _PLAIN_COLUMNS.get(key, (_title(info.alias or key), ""))
    more = extra.get("more", key == "typical")
    return Slot(path, group + label, form, unit, info.description or "", choices, by_contaminant, more)


def _columns(entry: Any, list_key: str) -> Iterator[Slot]:
    if not _is_model(entry):
        yield from _parts(entry, list_key, ())
        return
    for key, info in entry.model_fields.items():
        kind = _bare(info.annotation)
        if kind is ExchangerCost:
            yield from _own_law((key,))
        else:
            yield from (
                _parts(kind, key, (key,)) if key in _PARTS else [_slot(entry, key, (info.alias or key,))]
            )


def _parts(kind: Any, key: str, path: tuple[str, ...]) -> Iterator[Slot]:
    """A column for each member of a short tuple, or one for the whole."""
    labels = _PARTS.get(key, (_title(key),))
    if len(labels) == 1:
        yield Slot(path, labels[0], _FORMS.get(kind, "json"))
        return
    for number, (label, member) in enumerate(zip(labels, get_args(kind), strict=True)):
        form = _FORMS[_bare(member)]
        yield Slot((*path, number), label, form, "m" if form == "number" and key.endswith("_m") else "")


# The format spells control characters as _x000D_, and the libraries disagree on text that looks like
# that already. An invisible word joiner breaks the likeness.
def shielded(text: str) -> str:
    return re.sub("_(?=\u2060*x[0-9a-fA-F]{4})", "_\u2060", text)


def unshielded(text: str) -> str:
    return re.sub("_\u2060(?=\u2060*x[0-9a-fA-F]{4})", "_", text)
