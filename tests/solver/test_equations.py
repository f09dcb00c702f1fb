"""The local solver's own equations against Pyomo's, and their derivatives against differences."""

import itertools
from random import Random

import numpy as np
import pyomo.core as pyo
import pytest

from tests.random_plants import FEATURES, plant_around_a_design
from tests.solver.networks import shaken
from wnstudio.model.build import design_model
from wnstudio.model.exchangers import ENDS, utility_match
from wnstudio.model.superstructure import Match, Stage, Superstructure
from wnstudio.network.states import states_as_far_as_known
from wnstudio.network.tuning import flows_of, resized
from wnstudio.project.site import Site
from wnstudio.solver.drafts.draft import Draft, other_side
from wnstudio.solver.drafts.terrain import working_span_k
from wnstudio.solver.local.costs import Costs
from wnstudio.solver.local.equations import Equations
from wnstudio.solver.local.optimiser import Optimiser
from wnstudio.solver.local.unit_tables import KELVIN_SCALE, QualityLimit
from wnstudio.solver.local.water_equations import WaterEquations

NETWORKS = [(name, seed) for name in ("2b", "3", "works", 1, 2, 3, 6, 7) for seed in range(3)]
PLANTS = [("plant", seed) for seed in range(24)]


def point_of(equations, draft):
    sources, targets = np.array([[equations.number[node] for node in arc] for arc in draft.flows]).T
    return equations.at(sources, targets, np.array([*draft.flows.values()]), equations.start_duties)


def network(name, seed):
    """A "plant" has real units, heat streams and utilities. Its duties are off, so it misses limits too."""
    if name != "plant":
        # A move may close a loop in which a load builds up. The balances then have no solution to compare.
        drawn = (shaken(name, each) for each in itertools.count(seed, 100))
        return next(
            found for found in drawn if not states_as_far_as_known(found[0].site, found[1].design())[1]
        )
    project, design = plant_around_a_design(seed, FEATURES[:6])
    rng = Random(seed)
    pieces = design.exchangers + design.heaters + design.coolers
    duties = {piece.name: piece.duty_kw * rng.uniform(0.8, 1.2) for piece in pieces}
    return Optimiser(Site.of(project)), Draft.of(resized(design, flows_of(design), duties))


def passed(stream, working_c):
    return abs(working_c - stream.inlet_c) / working_span_k(stream)


def pyomo_at(site, draft, equations, point, bill):
    """Pyomo's model of this structure, with the point's figures as its values."""
    sides, design = {"cold": "cold", "heater": "cold"}, draft.design()
    stages = [
        Stage(n, sides.get(s.role, "hot"), s.at, s.role in ("heater", "cooler"), s.on_stream)
        for n, s in draft.spots.items()
    ]
    matches = {node: Match(node, other_side(node)) for node in draft.nodes("hot")}
    shares = {(pipe.source, pipe.target): pipe.share for pipe in design.stream_pipes}
    structure = Superstructure(tuple(stages), tuple(matches.values()), tuple(draft.water()), tuple(shares))
    model = design_model(site, structure).model
    matches |= {n: utility_match(n, spot.utility_key) for n, spot in draft.spots.items() if spot.utility_key}

    def assign(variable, key, value):
        if key in variable:
            variable[key].set_value(float(value), skip_validation=True)

    for variable in model.component_data_objects(pyo.Var):
        variable.set_value(variable.lb if variable.parent_component() is model.approach_k else 0, True)
    for variable, amounts in ((model.flow, draft.flows), (model.share, shares)):
        for arc, amount in amounts.items():
            assign(variable, arc, amount)
    for node, k in equations.number.items():
        assign(model.throughput, node, point.through[k])
        assign(model.stage_share, node, point.through[k])
        assign(model.inlet_c, node, point.inlet[-1, k])
        assign(model.outlet_c, node, point.outlet[-1, k])
        if stream := site.heat_streams.get(draft.stream_at(node)):
            assign(model.inlet_passed, node, passed(stream, point.inlet[-1, k]))
            assign(model.outlet_passed, node, passed(stream, point.outlet[-1, k]))
        for quality, c in enumerate(site.contaminants):
            assign(model.outlet_ppm, (node, c), point.outlet[quality, k])
    for k, node in enumerate(equations.transfers):
        assign(model.exists, matches[node], 1)
        assign(model.duty_kw, matches[node], point.duties[k])
        for end, kelvin in zip(ENDS, bill.ends_k[:, k], strict=True):
            assign(model.approach_k, (*matches[node], end), kelvin)
    return model, [matches[node] for node in equations.transfers]


def excess(row):
    return -pyo.value(row.uslack())


def pyomos_miss(model, site, equations, point, node, limit):
    """What a row of the local solver stands for, times its scale. None where Pyomo needs no row."""
    name, flow, c = equations.nodes[node], point.through[node], (*site.contaminants, None)[int(limit.quality)]
    if stream := site.heat_streams.get(name[1:]) if not equations.is_water[node] else None:
        surplus = excess(model.stream_duty[stream.name]) / stream.duty_kw
        return surplus * working_span_k(stream) * (-1 if stream.kind == "hot" else 1)
    if not np.isnan(limit.most_load):
        if (name, c) not in model.load_limit:
            return None
        return (excess(model.load_limit[name, c]) + limit.most_load) / equations.terrain.typical_flow_t_h
    if limit.at_outlet:
        return model.outlet_ppm[name, c].value - site.units[name].max_outlet_ppm[c]
    if c:
        return excess(model.inlet_limit[name, c]) / flow if (name, c) in model.inlet_limit else None
    return (
        excess(model.warmest_inlet[name]) if limit.scale > 0 else model.coldest_inlet[name].lslack()
    ) / flow


@pytest.mark.parametrize(("name", "seed"), NETWORKS + PLANTS)
def test_they_are_pyomos(name, seed):
    optimiser, draft = network(name, seed)
    site, equations = optimiser.site, Equations(optimiser.tables, draft)
    point = point_of(equations, draft)
    bill = Costs(equations).at(point)
    model, transfers = pyomo_at(site, draft, equations, point, bill)
    assert bill.total == pytest.approx(pyo.value(model.cost), rel=1e-9)
    balances = [model.mixer_water, model.splitter_water, model.contaminant_balance, model.section_heat]
    balances += [model.mixer_heat, model.mixer_share, model.splitter_share, model.mixer_passed]
    rows = [row for balance in balances for row in balance.values()]
    assert max(abs(excess(row)) * model.scaling_factor[row] for row in rows) < 1e-6
    water_rows = slice(equations.ends.stop, equations.ends.stop + equations.inner)
    assert point.rows[water_rows] == pytest.approx(equations.row_lower[water_rows], abs=1e-6)
    limits = optimiser.tables.limits[np.isin(optimiser.tables.limits[:, 0], equations.units)]
    for row, node, limit in zip(
        point.rows, equations.limit_nodes, map(QualityLimit._make, limits), strict=False
    ):
        if not point.through[node]:
            assert row == 0
        elif (theirs := pyomos_miss(model, site, equations, point, node, limit)) is not None:
            assert row * limit.scale == pytest.approx(theirs, abs=1e-6 * abs(limit.scale))
    for row, node in [*zip(point.rows, equations.limit_nodes, strict=False)][len(limits) :]:
        if (stage := equations.nodes[node]) in model.outlet_passed:
            span_k = working_span_k(site.heat_streams[draft.at(stage)])
            assert row * KELVIN_SCALE == pytest.approx(
                (model.outlet_passed[stage].value - 1) * span_k, abs=1e-6
            )
    capped = [key for key in dict.fromkeys(equations.utilities) if key and site.utilities[key].max_kw]
    for row, (side, utility) in zip(point.rows[::-1], capped[::-1], strict=False):
        most_kw = site.utilities[side, utility].max_kw
        assert (row - 1) * most_kw == pytest.approx(
            excess(model.utility_limit[side, utility or ""]), abs=1e-6
        )
    for end, ours, held in zip(ENDS, point.rows[equations.ends].reshape(2, -1), bill.ends_k, strict=True):
        theirs = [
            k - excess(model.driving_force[(*match, end)]) for match, k in zip(transfers, held, strict=True)
        ]
        assert ours * KELVIN_SCALE == pytest.approx(theirs, abs=1e-6)


@pytest.mark.parametrize(("name", "seed"), NETWORKS + PLANTS[:6])
@pytest.mark.parametrize("water_alone", [False, True])
def test_slopes_are_differences_for_any_pipe_and_duty(name, seed, water_alone):
    optimiser, draft = network(name, seed)
    draft = draft.without_equipment() if water_alone else draft
    equations = (
        WaterEquations(optimiser.tables, draft, 7.0, 1.0)
        if water_alone
        else Equations(optimiser.tables, draft)
    )
    rng, base = np.random.default_rng(seed), point_of(equations, draft)
    new = [
        rng.choice(np.flatnonzero(base.wet & ends), 8) for ends in (equations.has_outlet, equations.has_inlet)
    ]
    sources, targets = np.append(base.sources, new[0]), np.append(base.targets, new[1])
    values = np.concatenate([base.flows, np.zeros(8), base.duties])

    def rows(values):
        """Hard limits are stated times the flow."""
        point = equations.at(sources, targets, values[: len(sources)], values[len(sources) :])
        growth = (point.size / base.size)[equations.limit_nodes]
        growth[equations.loads] = 1
        point.rows[: equations.limits] *= np.where(equations.row_price[: equations.limits], 1, growth)
        return point.rows

    point = equations.at(sources, targets, values[: len(sources)], base.duties)
    slopes = equations.slopes(point)
    columns = np.vstack([equations.pipe_slopes(slopes, sources, targets), slopes.duties])
    step = 1e-5 * point.size.min()
    for column, change in zip(columns, step * np.eye(len(values)), strict=True):
        differences = (rows(values + change) - rows(values - change)) / (2 * step)
        assert column == pytest.approx(differences, rel=1e-3, abs=1e-5 * (1 + np.abs(column).max()))
    duals = rng.normal(size=len(point.rows))
    priced = equations.pipe_values(point, slopes, duals)[sources, targets]
    assert priced == pytest.approx(columns[: len(sources)] @ duals, rel=1e-6, abs=1e-7)


@pytest.mark.parametrize(("name", "seed"), NETWORKS[:9] + PLANTS[:12])
def test_slopes_of_the_cost_are_differences(name, seed):
    optimiser, draft = network(name, seed)
    equations = Equations(optimiser.tables, draft)
    costs, point = Costs(equations), point_of(equations, draft)
    bill, slopes = costs.at(point), equations.slopes(point)
    leaving, entering = costs.node_slopes(point)
    direct = [
        *(costs.pipe_slopes(point) + leaving[point.sources] + entering[point.targets]),
        *costs.duty_slopes(point, bill),
    ]
    is_free = KELVIN_SCALE * point.rows[equations.ends] >= bill.ends_k.ravel()
    by_end = -KELVIN_SCALE * is_free * (bill.areas * costs.end_elasticities(bill) / bill.ends_k).ravel()
    columns = np.vstack([equations.pipe_slopes(slopes, point.sources, point.targets), slopes.duties])
    direct += columns[:, equations.loads] @ equations.load_fees
    values, count = np.concatenate([point.flows, point.duties]), len(point.flows)
    at_kink = np.abs(point.rows[equations.ends] - equations.row_lower[equations.ends]) < 1e-4
    checked = 0
    for k, column in enumerate(columns[:, equations.ends]):
        if values[k] > 0.1 and not column[at_kink].any():
            change = 1e-6 * values * (np.arange(len(values)) == k)
            up, down = (
                costs.at(equations.at(point.sources, point.targets, v[:count], v[count:])).total
                for v in (values + change, values - change)
            )
            assert direct[k] + column @ by_end == pytest.approx(
                (up - down) / (2 * change[k]), rel=1e-3, abs=1e-2
            )
            checked += 1
    assert checked
