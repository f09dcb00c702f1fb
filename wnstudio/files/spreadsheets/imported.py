"""What an import gives, and the wording that its messages share."""

from collections.abc import Iterable
from dataclasses import dataclass

from wnstudio.project.problems import InputError, Problem
from wnstudio.project.project import Project


@dataclass(frozen=True)
class Imported:
    project: Project
    notices: tuple[str, ...] = ()
    """Sentences on all that was left out, interpreted or filled in with a default."""


def refusal(cause: str, place: str = "") -> InputError:
    return InputError([Problem(place, "", cause)])


def quoted(text: str) -> str:
    return f"“{text if len(text) <= 60 else text[:59] + '…'}”"


def listed(items: Iterable[str], most: int = 8) -> str:
    items = list(items)
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more
