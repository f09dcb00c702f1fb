"""One definition of each field (label, unit, range, help) for forms, tables and error messages."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, Strict
from pydantic.fields import FieldInfo

# Far above any real figure, and low enough that products of a few figures cannot overflow.
LARGEST = 1e15


def _readable(name: str) -> str:
    if not name.strip():
        raise ValueError("a name cannot be empty")
    if any(ord(letter) < 32 for letter in name):
        raise ValueError("a name cannot hold a line break or a control character")
    return name


Text = Annotated[str, Strict(), Field(max_length=1_000_000)]
Name = Annotated[str, Strict(), Field(max_length=200), AfterValidator(_readable)]
Switch = Annotated[bool, Strict()]
Count = Annotated[int, Strict(), Field(ge=0)]
Amount = Annotated[float, Strict(), Field(ge=0, le=LARGEST)]
Positive = Annotated[float, Strict(), Field(gt=0, le=LARGEST)]
Signed = Annotated[float, Strict(), Field(ge=-LARGEST, le=LARGEST)]
Fraction = Annotated[float, Strict(), Field(ge=0, le=1)]
Exponent = Annotated[float, Strict(), Field(gt=0, le=2)]
Coordinate = Annotated[float, Strict(), Field(ge=-1e9, le=1e9)]
WaterTemperature = Annotated[float, Strict(), Field(ge=0, le=374)]
UtilityTemperature = Annotated[float, Strict(), Field(ge=-273, le=2000)]
Point = tuple[Coordinate, Coordinate]

FieldKind = Literal["number", "count", "by_contaminant", "switch", "choice", "group"]


@dataclass(frozen=True)
class FieldSpec:
    key: str
    label: str
    unit: str
    help: str
    kind: FieldKind
    required: bool
    """A solve needs a value. An element may still lack it while the project is unfinished."""
    more: bool = False
    """Most sites leave it empty, so forms and tables keep it out of the way until it is used."""
    choices: Mapping[str, str] = field(default_factory=dict, hash=False)
    """Labels by value."""


def described(
    label: str,
    unit: str,
    help: str,
    *,
    kind: FieldKind = "number",
    required: bool = False,
    more: bool = False,
    choices: Mapping[Any, str] | None = None,
    **options: Any,
) -> Any:
    extra: dict[str, Any] = {"unit": unit, "kind": kind, "required": required, "more": more}
    extra["choices"] = dict(choices or {})
    return Field(title=label, description=help, json_schema_extra=extra, **options)


def _spec(key: str, info: FieldInfo) -> FieldSpec:
    extra: Any = info.json_schema_extra
    required = extra["required"] or info.is_required()
    label, help = info.title or key, info.description or ""
    return FieldSpec(
        key, label, extra["unit"], help, extra["kind"], required, extra["more"], extra["choices"]
    )


class Record(BaseModel):
    """An immutable, validated part of a project."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @classmethod
    @cache
    def specs(cls) -> tuple[FieldSpec, ...]:
        """The fields that a form shows, in order."""
        return tuple(_spec(key, info) for key, info in cls.model_fields.items() if info.json_schema_extra)

    def changed(self, **changes: Any) -> Self:
        """A validated copy. Raises pydantic's ValidationError; `problems.explain` words it."""
        return self.model_validate(dict(self) | changes)
