"""Where a descent of step 1 starts. Water networks have many local optima, so these differ widely."""

from random import Random

from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft
from wnstudio.solver.drafts.traits import outfall_of
from wnstudio.solver.local.optimiser import Optimiser
from wnstudio.solver.starts.once_through import once_through


def _flush(site: Site, draft: Draft, name: str, rng: Random) -> float:
    """Sends much more freshwater through a unit, and on to the discharge. Returns how much.

    Its water is then clean, and a solver sees uses for it that the least flow rules out.
    """
    unit, sources = site.units[name], [unit for unit in site.units.values() if unit.is_freshwater]
    flow = sum(draft.into(name).values())
    more = min(unit.max_flow_t_h - flow, flow * rng.choice((1, 2, 5)))
    if not sources or more <= 0:
        return 0.0
    cheapest = min(sources, key=lambda source: source.cost_per_t)
    draft.send(rng.choice((cheapest, rng.choice(sources))).name, name, more)
    draft.send(name, outfall_of(site).name, more)
    return more


def _cleanliness(site: Site) -> list[float]:
    """For each process unit, a weight that falls with its share of the site's loads."""
    processes = site.of_kind("process")
    totals = {c: sum(unit.load_g_h[c] for unit in processes) or 1.0 for c in site.contaminants}
    return [1 / (1e-3 + sum(load / totals[c] for c, load in unit.load_g_h.items())) for unit in processes]


def _replumb(site: Site, draft: Draft, treatment: str, rng: Random, flushing: float) -> None:
    """Feeds a treatment unit anew: from a clean unit by the chance of `flushing`, or else with effluent."""
    outfall, processes = outfall_of(site).name, site.of_kind("process")
    if draft.into(treatment):
        draft.bypass(treatment)
    if processes and rng.random() < flushing:
        name = rng.choices(processes, _cleanliness(site))[0].name
        if more := _flush(site, draft, name, rng):
            draft.detour({(name, outfall): more}, treatment)
            return
    share, effluents = rng.choice((1.0, 1.0, rng.random())), draft.into(outfall) or dict(draft.flows)
    taken = {arc: flow * share for arc, flow in effluents.items() if rng.random() < 0.8}
    draft.detour(taken or effluents, treatment)


def _treatments(site: Site) -> list[str]:
    return [unit.name for unit in site.of_kind("treatment") if unit.max_flow_t_h > 0]


def _cross_some(optimiser: Optimiser, draft: Draft, rng: Random, count: int) -> Draft:
    for _ in range(count if len(draft.flows) > 1 else 0):
        trial = draft.copy()
        one, other = rng.sample(list(draft.flows), 2)
        trial.cross(one, other, rng.choice((1.0, rng.random())))
        if len(trial.flows) > 1 and not optimiser.tables.bans.is_broken_by(trial):
            draft = trial
    return draft


def scrambled_water(optimiser: Optimiser, rng: Random) -> Draft:
    """Freshwater for every unit, some treatment, and some pipes crossed."""
    site = optimiser.site
    draft, names, most = once_through(site), _treatments(site), site.rules.max_treatment_units
    count = min(len(names), len(names) if most is None else most)
    for name in rng.sample(names, rng.choice((count, count, count, rng.randint(min(1, count), count)))):
        _replumb(site, draft, name, rng, 0.3)
    draft = _cross_some(optimiser, draft, rng, rng.choice((0, 0, rng.randrange(2 * len(site.units)))))
    flush = rng.choice((1, 1, 1, 2, 4))
    return Draft({arc: flush * flow for arc, flow in draft.flows.items()})


def treated_water(site: Site, rng: Random, upgrading: bool = False) -> Draft:
    """Freshwater for every unit, and all effluent through every treatment unit.

    If `upgrading`, one of those, rather a cheap one, gets plenty of water from a clean unit instead. It can
    then make water for the most demanding units, which no small step from treating effluent leads to.
    """
    draft, names, most = once_through(site), _treatments(site), site.rules.max_treatment_units
    names = rng.sample(names, len(names) if most is None else min(most, len(names)))
    processes, outfall = site.of_kind("process"), outfall_of(site).name
    cheap = min(rng.choices(names, k=2), key=lambda name: site.units[name].cost_per_t) if names else None
    upgrader = cheap if upgrading and processes else None
    for name in names:
        if name != upgrader:
            draft.detour(draft.into(outfall), name)
    if upgrader:
        clean = rng.choices(processes, [weight**2 for weight in _cleanliness(site)])[0].name
        if more := _flush(site, draft, clean, rng):
            draft.detour({(clean, outfall): more}, upgrader)
    return draft


def shaken_water(optimiser: Optimiser, water: Draft, rng: Random) -> Draft:
    """The network with one treatment unit fed anew, or one unit flushed and some pipes crossed."""
    site, draft = optimiser.site, water.copy()
    names, inflows = _treatments(site), water.inflows()
    used = [name for name in names if inflows[name]]
    if names and draft.flows and rng.random() < 0.8:
        name = rng.choices(names, [1 if name in used else 3 for name in names])[0]
        if name not in used and used and len(used) >= (site.rules.max_treatment_units or len(names)):
            draft.bypass(rng.choice(used))
        _replumb(site, draft, name, rng, 0.7 if name in used else 0.4)
        return draft
    if processes := site.of_kind("process"):
        _flush(site, draft, rng.choice(processes).name, rng)
    return _cross_some(optimiser, draft, rng, rng.randint(0, 4))
