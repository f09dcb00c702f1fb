"""What a table lacks, and the sentences that say so."""

import math
from collections.abc import Sequence

from wnstudio.project.elements import Discharge, Element, HeatStream, Source
from wnstudio.project.fields import Point

TEMPERATURE_C = 20.0
TREATMENT_COSTS = {"cost_per_t": 1.0, "capital_cost": 16800.0, "capital_exponent": 0.7}
_SPACING_M = 50.0
_ECONOMICS = (
    "Prices, utilities and rules are those of a new project. Enter your own before you rely on a cost."
)


def completed(elements: Sequence[Element]) -> tuple[list[Element], list[str]]:
    """The elements with freshwater, a discharge and positions, and a sentence on each default."""
    elements, stated = list(elements), []
    if elements and all(isinstance(element, HeatStream) for element in elements):
        return elements, [_ECONOMICS]
    taken = {element.name for element in elements}
    if not any(isinstance(element, Source) and element.flow_t_h is None for element in elements):
        source = Source(name=_free_name("FW", taken), temperature_c=TEMPERATURE_C, cost_per_t=0.375)
        elements.insert(0, source)
        stated.append(
            f"The table has no freshwater, so {source.name} is added: "
            f"clean, unlimited, at {source.temperature_c:g} °C and {source.cost_per_t:g} $/t."
        )
    if not any(isinstance(element, Discharge) for element in elements):
        discharge = Discharge(name=_free_name("WW", taken), max_temperature_c=30)
        elements.append(discharge)
        stated.append(
            f"The table has no discharge, so {discharge.name} is added: "
            f"at most {discharge.max_temperature_c:g} °C, with no limit on contaminants and no fee."
        )
    positions = _free_positions(elements)
    if positions:
        which = (
            "No element has a position, so all"
            if len(positions) == len(elements)
            else "Elements without a position"
        )
        stated.append(
            f"{which} are set out {_SPACING_M:g} m apart. Piping costs rest on this until you move them."
        )
    placed = [
        element.changed(position_m=positions.get(element.name, element.position_m)) for element in elements
    ]
    return placed, [*stated, _ECONOMICS]


def _free_name(stem: str, taken: set[str]) -> str:
    return next(
        name for n in range(1, len(taken) + 2) if (name := f"{stem}{n if n > 1 else ''}") not in taken
    )


def _free_positions(elements: Sequence[Element]) -> dict[str, Point]:
    """Blocks from left to right: sources, each plant, shared units, the discharge."""
    blocks: dict[tuple[int, str | None], list[str]] = {}
    for element in elements:
        if element.position_m is None:
            order = 0 if isinstance(element, Source) else 3 if isinstance(element, Discharge) else 2
            blocks.setdefault((1 if element.plant else order, element.plant), []).append(element.name)
    given = [element.position_m for element in elements if element.position_m]
    left = max((x + _SPACING_M for x, _ in given), default=0.0)
    top = min((y for _, y in given), default=0.0)
    positions = {}
    for _, names in sorted(blocks.items(), key=lambda block: block[0][0]):
        across = math.ceil(math.sqrt(len(names)))
        for number, name in enumerate(names):
            positions[name] = (left + _SPACING_M * (number % across), top + _SPACING_M * (number // across))
        left += _SPACING_M * (across + 1)
    return positions
