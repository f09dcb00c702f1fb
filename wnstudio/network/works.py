"""The list of works: what a design keeps, enlarges, builds and leaves idle, each with its price."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from wnstudio.network import tolerances
from wnstudio.network.costs import as_investment, equipment_piping, treatment_investment
from wnstudio.network.standing import Arc, Installed, today_design
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.site import Site

WorkKind = Literal["treatment", "exchanger", "heater", "cooler", "junction", "pipe"]
WorkStatus = Literal["kept", "enlarged", "new", "idle"]


@dataclass(frozen=True)
class Work:
    kind: WorkKind
    key: str | Arc
    """The name, or a pipe's two ends. An idle pipe has those of today, which a new pipe may have too."""
    status: WorkStatus
    size: float
    """What the design needs."""
    installed: float
    added: float
    unit: str
    """Of the three sizes. Empty for a junction, which has none."""
    cost_per_y: float
    """Its capital, with the pipe at new equipment. A kept pipe costs a connection if its ends change."""
    investment: float | None
    """None if the annualisation factor is 0."""
    reuses: Arc | None = None


def list_of_works(site: Site, verified: VerifiedDesign) -> list[Work]:
    """Treatment, then equipment, then pipes. The costs add up to the design's `capital_per_y`."""
    installed = Installed.of(site)
    return [
        *_treatment(site, verified),
        *_equipment(site, verified, installed),
        *_pipes(site, verified, installed),
    ]


def _work(
    site: Site,
    kind: WorkKind,
    key: str | Arc,
    size: float | None,
    installed: float | None,
    cost_per_y: float = 0.0,
    reuses: Arc | None = None,
) -> Work:
    """`size` is None for a part that the design does not use, and `installed` for one that does not stand."""
    added = tolerances.beyond(size or 0.0, installed or 0.0)
    status: WorkStatus = (
        "idle" if size is None else "new" if installed is None else "enlarged" if added else "kept"
    )
    unit = {"treatment": "t/h", "pipe": "t/h", "junction": ""}.get(kind, "m²")
    sizes = (size or 0.0, installed or 0.0, added)
    return Work(kind, key, status, *sizes, unit, cost_per_y, as_investment(site, cost_per_y), reuses)


def _treatment(site: Site, verified: VerifiedDesign) -> Iterator[Work]:
    for unit in site.of_kind("treatment"):
        flow = verified.states[unit.name].flow_t_h if unit.name in verified.states else None
        if flow or unit.existing_flow_t_h:
            cost = site.economics.annualisation_factor * treatment_investment(unit, flow or 0.0)
            yield _work(site, "treatment", unit.name, flow, unit.existing_flow_t_h or None, cost)


def _equipment(site: Site, verified: VerifiedDesign, installed: Installed) -> Iterator[Work]:
    piping, piping_by_piece = (
        equipment_piping(site, verified.states, installed),
        defaultdict[str, float](float),
    )
    for node in verified.design.equipment_nodes():
        piping_by_piece[node.piece] += piping.get(node.name, 0.0)
    for each in verified.heat_transfers:
        cost = each.cost_per_y + piping_by_piece[each.name]
        yield _work(site, each.kind, each.name, each.area_m2, installed.areas_m2.get(each.name), cost)
    for junction in verified.design.junctions:
        stands = 0.0 if junction.name in installed.places else None
        yield _work(site, "junction", junction.name, 0.0, stands, piping_by_piece[junction.name])
    for name, kind in {node.piece: node.kind for node in today_design(site).equipment_nodes()}.items():
        if name not in piping_by_piece:
            yield _work(site, kind, name, None, installed.areas_m2.get(name, 0.0))


def _pipes(site: Site, verified: VerifiedDesign, installed: Installed) -> Iterator[Work]:
    for pipe in verified.streams:
        ends, capacity = (pipe.source, pipe.target), pipe.installed_t_h if pipe.reuses else None
        yield _work(site, "pipe", ends, pipe.flow_t_h, capacity, pipe.capital_per_y, pipe.reuses)
    taken = {pipe.reuses for pipe in verified.streams}
    for ends, capacity in installed.capacities_t_h.items():
        if ends not in taken:
            yield _work(site, "pipe", ends, None, capacity)
