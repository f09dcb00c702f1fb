"""Where each field of a project goes in a workbook. It follows from the models, so no field is forgotten."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from wnstudio.project.elements import Element
from wnstudio.project.project import Project

FORMAT, VERSION = "wnstudio-workbook", 1
FIRST_SHEET, REMAINDER_SHEET = "Project", "Drawing data"
SETTING_HEADINGS = ("Setting", "Value", "Unit", "Meaning", "Key")

Form = Literal["text", "number", "count", "switch", "json"]
_FORMS: dict[Any, Form] = {str: "text", float: "number", int: "count", bool: "switch"}
_TITLES = {"distances_m": "Distances", "processes": "Process units", "treatments": "Treatment units"}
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

    @property
    def key(self) -> str:
        return ".".join(map(str, self.path))

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


@dataclass(frozen=True)
class Page:
    title: str
    slots: tuple[Slot, ...]
    path: tuple[str, ...] = ()
    """Of the list that the page holds. Empty for a page of settings."""
    single: bool = False
    """The list is one element or none."""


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


def _is_model(annotation: Any, base: type[BaseModel] = BaseModel) -> bool:
    return get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, base)


def _items(model: type[BaseModel], path: tuple[str, ...], group: str = "") -> Iterator[Slot | Page]:
    for key, info in model.model_fields.items():
        kind, here = _bare(info.annotation), (*path, key)
        if _is_model(kind, Element):
            yield Page(_title(key), tuple(_columns(kind, key)), here, single=True)
        elif _is_model(kind) and info.annotation == kind:
            yield from _items(kind, here, f"{group}{info.title or _title(key)}: " if path else "")
        elif get_origin(kind) is tuple and get_args(kind)[-1] is ...:
            yield Page(_title(key), tuple(_columns(_bare(get_args(kind)[0]), key)), here)
        else:
            yield _slot(model, key, here, group)


def _slot(model: type[BaseModel], key: str, path: tuple[str, ...], group: str = "") -> Slot:
    info = model.model_fields[key]
    kind = _bare(info.annotation)
    extra: Any = info.json_schema_extra or {}
    by_contaminant = extra.get("kind") == "by_contaminant"
    choices = get_args(kind) if get_origin(kind) is Literal else ()
    form = "number" if by_contaminant else _FORMS.get(type(choices[0]) if choices else kind, "json")
    label = group + (info.title or _title(key))
    return Slot(path, label, form, extra.get("unit", ""), info.description or "", choices, by_contaminant)


def _columns(entry: Any, list_key: str) -> Iterator[Slot]:
    if not _is_model(entry):
        yield from _parts(entry, list_key, ())
        return
    for key, info in entry.model_fields.items():
        kind = _bare(info.annotation)
        yield from _parts(kind, key, (key,)) if key in _PARTS else [_slot(entry, key, (key,))]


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
