"""Why the verifier rejects a design."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

FaultKind = Literal[
    "form", "flow", "concentration", "temperature", "approach", "duty", "capacity", "rule", "cost"
]


@dataclass(frozen=True)
class Fault:
    kind: FaultKind
    elements: tuple[str, ...]
    """The units, equipment or nodes that the sentence names. Empty for a fault of the whole site."""
    sentence: str
    excess: float | None = None
    """By how much the limit or balance is missed, in `unit`. None for a fault that has no size."""
    unit: str = ""

    def __str__(self) -> str:
        return self.sentence


class DesignRejected(ValueError):
    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "; ".join(map(str, self.faults))
