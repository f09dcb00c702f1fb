"""The plainest network: no reuse. Step 1 starts from changes to it."""

from wnstudio.project.site import Site, Unit
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.traits import outfall_of


def _flow_needed_t_h(unit: Unit, source: Unit) -> float:
    room = {name: unit.max_outlet_ppm[name] - ppm for name, ppm in source.supplied_ppm.items()}
    # What evaporates leaves its contaminants behind.
    loads = {name: load + unit.lost_t_h * source.supplied_ppm[name] for name, load in unit.load_g_h.items()}
    needs = [load / room[name] + unit.lost_t_h for name, load in loads.items() if load and room[name] > 0]
    needs.append(max(1.05 * unit.lost_t_h, -0.05 * unit.lost_t_h))
    return min(unit.max_flow_t_h, max([unit.least_flow_t_h, *needs]))


def once_through(site: Site) -> Draft:
    """Each unit takes the nearest freshwater that suits it, and sends it to the discharge."""
    draft = Draft()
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
            draft.send(unit.name, outfall_of(site).name, flow - unit.lost_t_h)
    for source in sources:
        if not source.is_freshwater and left[source.name] > 0:
            draft.send(source.name, outfall_of(site).name, left[source.name])
    return draft
