"""A fault in the user's data, with its place and its cause."""

from collections.abc import Iterable
from dataclasses import dataclass

from pydantic import ValidationError
from pydantic_core import ErrorDetails


@dataclass(frozen=True)
class Problem:
    place: str
    """An element's name, a section such as "rules", or a line of a file. May be empty."""
    key: str
    """The field, dotted like "load_kg_h.A". May be empty."""
    cause: str

    def __str__(self) -> str:
        return ": ".join(part for part in (self.place, self.key, self.cause) if part)


class InputError(ValueError):
    """Input that cannot be used. `problems` lists every fault found."""

    def __init__(self, problems: Iterable[Problem], file: str = "") -> None:
        self.problems, self.file = tuple(problems), file
        super().__init__(self.problems, file)

    def __str__(self) -> str:
        prefix = f"{self.file}: " if self.file else ""
        return "\n".join(f"{prefix}{problem}" for problem in self.problems)


_DEMANDS = {
    "greater_than": "must be above {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than_equal": "must be at most {le:g}",
    "finite_number": "must be a finite number",
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "bool_type": "must be true or false",
    "string_type": "must be text",
    "string_unicode": "must be valid Unicode text",
    "string_too_long": "must have at most {max_length} characters",
    "tuple_type": "must be a list",
    "too_long": "must have {max_length} entries",
    "dict_type": "must map contaminants to numbers",
    "model_type": "must be an object with keys",
    "literal_error": "must be {expected}",
}


def cause_of(error: ErrorDetails) -> str:
    """One of pydantic's errors in the user's words."""
    context = error.get("ctx", {})
    if error["type"] == "missing":
        return "is missing"
    if error["type"] == "value_error":
        return str(context["error"])
    demand = _DEMANDS[error["type"]].format(**context) if error["type"] in _DEMANDS else error["msg"]
    given = "empty" if error["input"] is None else repr(error["input"])
    return f"{demand}, but is {given if len(given) <= 40 else given[:40] + '…'}"


def explain(error: ValidationError) -> str:
    """Why `Record.changed` refused a value."""
    return "; ".join(cause_of(details) for details in error.errors())
