"""The local solver's own equations against Pyomo's, and their derivatives against differences."""

import numpy as np
import pyomo.core as pyo
import pytest

from tests.solver.networks import shaken
from wnstudio.model.build import design_model
from wnstudio.model.exchangers import ENDS, UTILITY
from wnstudio.model.superstructure import Match, Stage, Superstructure
from wnstudio.solver.drafts.draft import other_side
from wnstudio.solver.local.costs import Costs
from wnstudio.solver.local.equations import Equations
from wnstudio.solver.local.unit_tables import KELVIN_SCALE
from wnstudio.solver.local.water_equations import WaterEquations

NETWORKS = [(name, seed) for name in ("2b", "3", "works", 1, 2, 3, 6, 7) for seed in range(3)]


def point_of(equations, draft):
    sources, targets = np.array([[equations.number[node] for node in arc] for arc in draft.flows]).T
    return equations.at(sources, targets, np.array([*draft.flows.values()]), equations.start_duties)


def pyomo_at(site, draft, equations, point, bill):
    """Pyomo's model of this structure, with the point's figures as its values."""
    sides = {"cold": "cold", "heater": "cold"}
    stages = [
        Stage(n, sides.get(s.role, "hot"), s.at, s.role in ("heater", "cooler"))
        for n, s in draft.spots.items()
    ]
    matches = {node: Match(node, other_side(node)) for node in draft.nodes("hot")}
    model = design_model(
        site, Superstructure(tuple(stages), tuple(matches.values()), tuple(draft.flows))
    ).model
    matches |= {node: Match("", node, UTILITY) for node in draft.nodes("heater")}
    matches |= {node: Match(node, "", UTILITY) for node in draft.nodes("cooler")}

    def assign(variable, key, value):
        if key in variable:
            variable[key].set_value(float(value), skip_validation=True)

    for variable in model.component_data_objects(pyo.Var):
        variable.set_value(0, skip_validation=True)
    for arc, flow in draft.flows.items():
        assign(model.flow, arc, flow)
    for node, k in equations.number.items():
        assign(model.throughput, node, point.through[k])
        assign(model.inlet_c, node, point.inlet[-1, k])
        assign(model.outlet_c, node, point.outlet[-1, k])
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


@pytest.mark.parametrize(("name", "seed"), NETWORKS)
def test_they_are_pyomos(name, seed):
    optimiser, draft = shaken(name, seed)
    site, equations = optimiser.site, Equations(optimiser.tables, draft)
    point = point_of(equations, draft)
    bill = Costs(equations).at(point)
    model, transfers = pyomo_at(site, draft, equations, point, bill)
    assert bill.total == pytest.approx(pyo.value(model.cost), rel=1e-9)
    balances = [model.mixer_water, model.splitter_water, model.contaminant_balance, model.section_heat]
    rows = [
        *(row for balance in balances for row in balance.values()),
        *(model.mixer_heat[n] for n in draft.spots),
    ]
    assert max(abs(excess(row)) * model.scaling_factor[row] for row in rows) < 1e-6
    limits = optimiser.tables.limits[np.isin(optimiser.tables.limits[:, 0], equations.units)]
    for row, node, (_, quality, at_outlet, _, scale, *_) in zip(
        point.rows, equations.limit_nodes, limits, strict=False
    ):
        unit, flow, c = equations.nodes[node], point.through[node], (*site.contaminants, None)[int(quality)]
        if not flow:
            assert row == 0
        elif at_outlet:
            theirs = model.outlet_ppm[unit, c].value - site.units[unit].max_outlet_ppm[c]
            assert row * scale == pytest.approx(theirs, abs=1e-6 * scale)
        elif c is None or (unit, c) in model.inlet_limit:
            theirs = excess(model.inlet_limit[unit, c] if c else model.mixer_heat[unit])
            assert row * scale == pytest.approx(theirs / flow, abs=1e-6 * scale)
    for end, ours, held in zip(ENDS, point.rows[equations.ends].reshape(2, -1), bill.ends_k, strict=True):
        theirs = [
            k - excess(model.driving_force[(*match, end)]) for match, k in zip(transfers, held, strict=True)
        ]
        assert ours * KELVIN_SCALE == pytest.approx(theirs, abs=1e-6)


@pytest.mark.parametrize(("name", "seed"), NETWORKS)
@pytest.mark.parametrize("water_alone", [False, True])
def test_slopes_are_differences_for_any_pipe_and_duty(name, seed, water_alone):
    optimiser, draft = shaken(name, seed)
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


@pytest.mark.parametrize(("name", "seed"), NETWORKS[:9])
def test_slopes_of_the_cost_are_differences(name, seed):
    optimiser, draft = shaken(name, seed)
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
