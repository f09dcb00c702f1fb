"""The verifier's checks of the project's rules."""

from collections.abc import Iterable, Iterator, Mapping

from wnstudio.network import tolerances
from wnstudio.network.costs import UtilityUse
from wnstudio.network.design import Design, downstream
from wnstudio.network.faults import Fault
from wnstudio.project.numbers import in_a_sentence
from wnstudio.project.rules import HEAT_EXCHANGE_LABELS
from wnstudio.project.site import Site

Receivers = Mapping[str, list[str]]


def broken_rules(site: Site, design: Design) -> Iterator[Fault]:
    receivers, places = design.receivers(), {node.name: node.at for node in design.equipment_nodes()}
    yield from _forbidden_water(site, receivers, places)
    yield from _water_between_plants(site, receivers, places)
    yield from _equipment_rules(site, design, receivers)
    yield from _flow_rules(site, design)


def _forbidden_water(site: Site, receivers: Receivers, places: Mapping[str, str]) -> Iterator[Fault]:
    rules = site.rules
    for name, outlet in site.outlets.items():
        denied, may_dilute = site.forbidden[name], rules.dilution or not site.units[outlet.unit].is_freshwater
        if not denied and rules.local_recycle and may_dilute:
            continue
        reached = downstream(receivers, [name], places)
        for target in sorted(reached & denied):
            yield Fault("rule", (name, target), f"water from {name} reaches {target}, which is forbidden")
        if outlet.unit in reached and not rules.local_recycle:
            sentence = f"water from {name} returns to {'it' if name == outlet.unit else outlet.unit}"
            yield Fault("rule", (name,), f"{sentence}, but local recycle is off")
        for other in () if may_dilute else site.units.values():
            if other.refuses_freshwater and other.name in reached:
                sentence = f"freshwater from {name} reaches {other.name}, but dilution is off"
                yield Fault("rule", (name, other.name), sentence)


def _water_between_plants(site: Site, receivers: Receivers, places: Mapping[str, str]) -> Iterator[Fault]:
    if site.rules.interplant_water:
        return
    plant = dict(site.plants) | {name: site.plants[outlet.unit] for name, outlet in site.outlets.items()}
    plant |= {name: plant[at] for name, at in places.items()}
    shared = {name for name in plant if plant[name] is None}
    passable = shared - {unit.name for unit in site.of_kind("treatment")}
    for name in receivers:
        for target in sorted(downstream(receivers, [name], passable) - shared) if name not in shared else ():
            if plant[target] != plant[name]:
                sentence = (
                    f"water from {name} reaches {target} in another plant, but water between plants is off"
                )
                yield Fault("rule", (name, target), sentence)


def _equipment_rules(site: Site, design: Design, receivers: Receivers) -> Iterator[Fault]:
    rules = site.rules
    for item in design.exchangers:
        if not site.may_exchange_heat(item.hot_at, item.cold_at):
            where = HEAT_EXCHANGE_LABELS[rules.heat_exchange].lower()
            sentence = f"{item.name} spans {item.hot_at} and {item.cold_at}, but its sides must stand {where}"
            yield Fault("rule", (item.name, item.hot_at, item.cold_at), sentence)
    if design.junctions and not rules.junctions:
        name = design.junctions[0].name
        yield Fault("rule", (name,), f"{name} is a junction, but junctions are off")
    treating = sum(unit.name in receivers for unit in site.of_kind("treatment"))
    if (most := rules.max_treatment_units) is not None and treating > most:
        yield Fault("rule", (), f"{treating} treatment units are used; the maximum is {most}")
    exchanging = len(design.exchangers) + len(design.heaters) + len(design.coolers)
    if (most := rules.max_exchangers) is not None and exchanging > most:
        yield Fault("rule", (), f"{exchanging} exchangers are used; the maximum is {most}")


def _flow_rules(site: Site, design: Design) -> Iterator[Fault]:
    if (most := site.rules.max_freshwater_t_h) is not None:
        fresh = {unit.name for unit in site.units.values() if unit.is_freshwater}
        drawn = sum(pipe.flow_t_h for pipe in design.pipes if pipe.source in fresh)
        if tolerances.flow_exceeds(drawn, most):
            sentence = f"{in_a_sentence(drawn)} t/h of freshwater is drawn; the maximum is {most:g}"
            yield Fault("rule", (), sentence, drawn - most, "t/h")
    if least := site.rules.min_pipe_flow_t_h:
        accepted = least - min(tolerances.T_H, tolerances.SHARE * least)
        for pipe in design.pipes:
            if pipe.flow_t_h < accepted:
                a, b, flow = pipe.source, pipe.target, in_a_sentence(pipe.flow_t_h)
                sentence = f"{a} → {b} carries {flow} t/h, below the minimum, {least:g}"
                yield Fault("rule", (a, b), sentence, least - pipe.flow_t_h, "t/h")


def overdrawn_utilities(site: Site, uses: Iterable[UtilityUse]) -> Iterator[Fault]:
    for use in uses:
        most = site.utilities[use.side, use.name].max_kw
        if most is not None and use.duty_kw > most * (1 + tolerances.RELATIVE):
            duty, name = in_a_sentence(use.duty_kw), use.name or f"the {use.side} utility"
            sentence = f"{duty} kW of {name} is used, above its maximum of {in_a_sentence(most)} kW"
            yield Fault("duty", use.users, sentence, use.duty_kw - most, "kW")


def broken_budget(site: Site, investment: float | None) -> Iterator[Fault]:
    most = site.rules.max_investment
    if most is not None and investment is not None and investment > most * (1 + tolerances.RELATIVE):
        sentence = f"the investment is {investment:,.0f}; the maximum is {most:,.0f}"
        yield Fault("rule", (), sentence, investment - most, "money")
