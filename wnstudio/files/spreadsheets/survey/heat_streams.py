"""What a pinch table leaves to be worked out: whether a stream is hot, its duty, its film coefficient."""

import math
from typing import Any

from wnstudio.files.spreadsheets.survey.findings import Entry, Findings
from wnstudio.files.spreadsheets.survey.table import CP, SPECIFIC_HEAT
from wnstudio.project.economics import T_H_PER_KG_S

FILM_KW_M2_K = 1.0
# Printed tables round their figures.
_AGREEMENT = 0.02


def complete_stream(
    entry: Entry, fields: dict[str, Any], findings: Findings, assumed: dict[str, list[str]]
) -> None:
    """Leaves in `fields` those of a heat stream alone."""

    def refuse(key: str, cause: str) -> None:
        if not entry.refused:
            findings.problems.append(entry.problem_at(key, "", cause))
        entry.refused.add(key)

    for key in ("duty_kw", CP):
        if fields.get(key, 0) < 0:
            fields[key] = -fields[key]
            assumed["The sign of a duty or CP is not read; the temperatures say which way"].append(entry.name)
    cp, flow, specific = (fields.pop(key, None) for key in (CP, "flow_t_h", SPECIFIC_HEAT))
    if cp is None and flow is not None and specific is not None:
        cp = flow / T_H_PER_KG_S * specific
    if "film_kw_m2_k" not in fields:
        fields["film_kw_m2_k"], fields["typical"] = FILM_KW_M2_K, {"film_kw_m2_k": FILM_KW_M2_K}
        assumed[f"No film coefficient is given, so {FILM_KW_M2_K:g} kW/(m²·K) is assumed"].append(entry.name)
    if not {"inlet_c", "outlet_c"} <= fields.keys():
        refuse("outlet_c" if "inlet_c" in fields else "inlet_c", "give a supply and a target temperature")
        return
    fall = fields["inlet_c"] - fields["outlet_c"]
    fields.setdefault("kind", ("hot" if fall > 0 else "cold") if fall else entry.listed_as)
    if not fields["kind"]:
        refuse("outlet_c", "equals the supply temperature, so say in a column Type whether it is hot or cold")
    derived = None if cp is None or not fall else float(f"{cp * abs(fall):.13g}")
    if "duty_kw" in fields:
        if derived and not math.isclose(derived, fields["duty_kw"], rel_tol=_AGREEMENT):
            assumed["CP gives another duty than the stated one, which is kept"].append(entry.name)
    elif derived is not None and derived > 0:
        fields["duty_kw"] = derived
    elif cp is not None:
        refuse(CP, "must be above 0" if fall else "gives no duty at one temperature; state the duty")
