"""Loads and losses for tables that give a unit's flows and concentrations in their place."""

import math
from typing import Any

from wnstudio.files.spreadsheets.survey.findings import Entry, Findings
from wnstudio.files.spreadsheets.survey.table import LIMITING_FLOW, OUTLET_FLOW, ROLES, WATER_GAINED
from wnstudio.project.site import GRAMS_PER_KG

_FLOWS = (LIMITING_FLOW, "flow_t_h", "max_flow_t_h")
# Printed tables round their figures.
_AGREEMENT = 0.02


def derive_loss(entry: Entry, fields: dict[str, Any], assumed: dict[str, list[str]]) -> None:
    """Puts the water lost in place of a gain or an outlet flow."""
    if gained := fields.pop(WATER_GAINED, None):
        fields["water_loss_t_h"] = fields.get("water_loss_t_h", 0.0) - gained
    leaving, entering = fields.pop(OUTLET_FLOW, None), fields.get("flow_t_h", fields.get(LIMITING_FLOW))
    if leaving is None:
        return
    if entering is None:
        assumed["An outlet flow is left out where there is no inlet flow"].append(entry.name)
    elif "water_loss_t_h" in fields:
        if not math.isclose(leaving + fields["water_loss_t_h"], entering, rel_tol=_AGREEMENT):
            assumed["The two flows give another loss than the stated one, which is kept"].append(entry.name)
    elif lost := float(f"{entering - leaving:.10g}"):
        fields["water_loss_t_h"] = lost
        assumed["The water lost is derived as inlet flow − outlet flow"].append(f"{entry.name} {lost:g} t/h")


def derive_loads(
    entry: Entry, fields: dict[str, Any], findings: Findings, assumed: dict[str, list[str]]
) -> None:
    """Adds load = flow × (outlet − inlet) to `fields`, for each contaminant whose load is not stated."""
    key = next((key for key in _FLOWS if key in fields), None)
    if key is None:
        return
    if fields[key] <= 0:
        if key == LIMITING_FLOW:
            findings.problems.append(entry.problem_at(key, "", "must be above 0"))
            entry.refused.add(key)
        return
    stated, inlets = dict(fields.get("load_kg_h", {})), fields.get("max_inlet_ppm", {})
    # Beside a load that is stated, an empty cell says that there is none.
    are_all_stated = stated and "load_kg_h" in entry.gaps
    derived, lost = {}, fields.get("water_loss_t_h", 0.0)
    for name, outlet in fields.get("max_outlet_ppm", {}).items():
        if name not in inlets:
            if not stated:
                assumed[f"No load of {name} follows without an inlet concentration"].append(entry.name)
            continue
        load = float(f"{(fields[key] * (outlet - inlets[name]) - lost * outlet) / GRAMS_PER_KG:.13g}")
        if name in stated:
            if key == LIMITING_FLOW and not math.isclose(load, stated[name], rel_tol=_AGREEMENT):
                what = f"The limiting flow gives another load of {name} than the stated one, which is kept"
                assumed[what].append(entry.name)
        elif load < 0 and lost > 0:
            assumed[f"The water lost concentrates {name} enough, so no load of it follows"].append(entry.name)
        elif load < 0 and not stated:
            cause = f"is below the inlet's {inlets[name]:g} ppm, so no load follows from the flow"
            findings.problems.append(entry.problem_at("max_outlet_ppm", name, cause))
            entry.refused.add("load_kg_h")
        elif load > 0 and not are_all_stated:
            derived[name] = load
            how = f"{ROLES[key].label.lower()} × (outlet − inlet)" + " − water lost × outlet" * bool(lost)
            assumed[f"The load of {name} is derived as {how}"].append(f"{entry.name} {load:g} kg/h")
    if derived:
        fields["load_kg_h"] = stated | derived
    if key == LIMITING_FLOW and "flow_t_h" not in fields:
        assumed["A limiting flow is not fixed; the optimiser chooses the flow"].append(entry.name)
