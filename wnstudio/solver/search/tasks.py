"""What passes between a planner and the workers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Generic, TypeVar

from wnstudio.project.site import Site

Answer = TypeVar("Answer", covariant=True)

PROGRESS = 1e-4
"""A gain below this share of the cost does not count as progress."""


@dataclass(frozen=True, eq=False)
class Task(ABC, Generic[Answer]):
    """Its answer follows from its fields alone: a worker keeps nothing from one task to the next."""

    site: Site

    @abstractmethod
    def run(self) -> Answer: ...
