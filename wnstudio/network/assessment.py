"""What can be said of a network that need not hold: one that is being drawn, or the one that stands today."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from wnstudio.network import tolerances
from wnstudio.network.costs import as_investment, capital_costs
from wnstudio.network.design import Design
from wnstudio.network.faults import Fault
from wnstudio.network.figures import NetworkFigures, figures_of
from wnstudio.network.flow_checks import flow_faults, unbalanced_outflows
from wnstudio.network.form_checks import working_part
from wnstudio.network.heat_streams import unbalanced_shares
from wnstudio.network.rule_checks import broken_budget
from wnstudio.network.standing import Installed, false_claims, today_design
from wnstudio.network.state_checks import lost_loads
from wnstudio.network.states import states_as_far_as_known
from wnstudio.network.verifier import missed_limits
from wnstudio.project.numbers import in_a_sentence
from wnstudio.project.site import Site


@dataclass(frozen=True)
class Assessment(NetworkFigures):
    """Never a verified design, even with no faults. A figure that does not exist is not a number.

    Its `design` is the working part of the network: without what is idle or malformed.
    """

    faults: tuple[Fault, ...]
    imbalances: Mapping[str, float]
    """By outlet that does not balance: the t/h that should leave it, less those that do."""
    is_balanced: bool
    """In its water, and in the shares of its heat streams."""

    @property
    def running_cost(self) -> float | None:
        """None if a fee is due on a load that is not known."""
        return self.running.total if math.isfinite(self.running.total) else None


def assess(site: Site, design: Design) -> Assessment:
    """Every fault that the verifier would find, in one round. Idle parts are none."""
    installed = Installed.of(site)
    assessed = _assessment(site, design, installed)
    capital = capital_costs(site, assessed.states, assessed.streams, assessed.heat_transfers, installed)
    return _with_faults(assessed, *broken_budget(site, as_investment(site, capital.total)))


def assess_today(site: Site) -> Assessment:
    """Today's network needs no budget, but must fit the areas and capacities that are typed for it."""
    assessed = _assessment(site, today_design(site), Installed.of(site))
    return _with_faults(assessed, *overloads(site, assessed))


def _with_faults(assessed: Assessment, *faults: Fault) -> Assessment:
    return replace(assessed, faults=assessed.faults + faults)


def _assessment(site: Site, drawn: Design, installed: Installed) -> Assessment:
    design, faults = working_part(site, drawn)
    states, loops = states_as_far_as_known(site, design)
    figures = figures_of(site, design, states, installed)
    imbalances = {each.node: each.due_t_h - each.leaving_t_h for each in unbalanced_outflows(site, design)}
    uneven_shares = list(unbalanced_shares(design))
    # One side of an idle exchanger may well be dry.
    idle = {(n.name,) for n in design.equipment_nodes() if not n.gain_kw and n.name not in states}
    faults += false_claims(site, design, installed)
    faults += [fault for fault in flow_faults(site, design) if fault.elements not in idle]
    faults += [*uneven_shares, *loops, *missed_limits(site, figures)]
    if not imbalances:
        faults += lost_loads(site, design, states)
    is_balanced = not (imbalances or uneven_shares)
    return Assessment(**vars(figures), faults=tuple(faults), imbalances=imbalances, is_balanced=is_balanced)


def overloads(site: Site, figures: NetworkFigures) -> Iterator[Fault]:
    """Each pipe, exchanger and treatment unit that needs more than is installed."""

    def fault(elements: tuple[str, ...], needed: float, installed: float, unit: str) -> Fault:
        sizes = f"{in_a_sentence(needed)} {unit}, but has {in_a_sentence(installed)}"
        return Fault("capacity", elements, f"{' → '.join(elements)} needs {sizes}", needed - installed, unit)

    for pipe in figures.streams:
        if pipe.added_t_h:
            yield fault((pipe.source, pipe.target), pipe.flow_t_h, pipe.installed_t_h, "t/h")
    for transfer in figures.heat_transfers:
        if transfer.added_m2 > 0:
            yield fault((transfer.name,), transfer.area_m2, transfer.installed_m2, "m²")
    for unit in site.of_kind("treatment"):
        state = figures.states.get(unit.name)
        if state and tolerances.beyond(state.flow_t_h, unit.existing_flow_t_h):
            yield fault((unit.name,), state.flow_t_h, unit.existing_flow_t_h, "t/h")
