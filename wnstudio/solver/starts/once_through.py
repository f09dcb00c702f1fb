"""The plainest network: no reuse. Step 1 starts from changes to it."""

from wnstudio.project.site import Site, Unit
from wnstudio.solver.drafts.draft import Draft


def _flow_needed_t_h(unit: Unit, source: Unit) -> float:
    room = {name: unit.max_outlet_ppm[name] - ppm for name, ppm in source.supplied_ppm.items()}
    needs = [load / room[name] for name, load in unit.load_g_h.items() if load and room[name] > 0]
    return min(unit.max_flow_t_h, max([unit.least_flow_t_h, *needs]))


def once_through(site: Site) -> Draft:
    """Each unit takes the nearest freshwater that suits it, and sends it to the discharge."""
    draft, outfall = Draft(), site.discharge.name
    sources = site.of_kind("source")
    left = {source.name: source.max_flow_t_h for source in sources}

    def unfitness(source: Unit, unit: Unit) -> tuple[bool, bool, bool, float]:
        dirty = any(ppm > unit.max_inlet_ppm[name] for name, ppm in source.supplied_ppm.items())
        abroad = not site.rules.interplant_water and len({source.plant, unit.plant} - {None}) > 1
        banned = abroad or (source.name, unit.name) in site.rules.forbidden
        short = left[source.name] < _flow_needed_t_h(unit, source)
        return (
            dirty or banned,
            short,
            not source.is_freshwater,
            site.distance_m(source.name, unit.name) or 0.0,
        )

    for unit in site.of_kind("process", "demand"):
        source = min(sources, key=lambda source: unfitness(source, unit))
        flow = _flow_needed_t_h(unit, source)
        left[source.name] -= flow
        draft.send(source.name, unit.name, flow)
        if unit.has_outlet:
            draft.send(unit.name, outfall, flow)
    for source in sources:
        if not source.is_freshwater and left[source.name] > 0:
            draft.send(source.name, outfall, left[source.name])
    return draft
