"""The result format. Reading trusts flows and duties alone, and verifies them again."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from wnstudio.files.json_text import write_json
from wnstudio.files.schema_errors import check_header, schema_problems
from wnstudio.network import tolerances
from wnstudio.network.advice import LimitPrice, Remedy
from wnstudio.network.design import Design, Exchanger, Junction, Pipe, UtilityExchanger
from wnstudio.network.faults import Fault
from wnstudio.network.pipe_sizing import pipe_size
from wnstudio.network.result import Baseline, ProvenTargets, Result, Status, Target
from wnstudio.network.verifier import DesignRejected, VerifiedDesign, verify
from wnstudio.project.digest import inputs_digest
from wnstudio.project.fields import LARGEST
from wnstudio.project.problems import InputError, Problem
from wnstudio.project.project import Project
from wnstudio.project.site import Site

FORMAT = "wnstudio-result"
VERSION = 1


def write_result(path: Path, result: Result) -> None:
    write_json(path, result_content(result))


def _without_nulls(entries: list[tuple[str, Any]]) -> dict[str, Any]:
    return {key: value for key, value in entries if value is not None}


def result_content(result: Result) -> dict[str, Any]:
    content: dict[str, Any] = {"format": FORMAT, "version": VERSION, "status": result.status}
    if result.reasons:
        content["reasons"] = list(result.reasons)
    if result.notices:
        content["notices"] = list(result.notices)
    if result.taken:
        content["taken"] = result.taken
    if result.cut_short:
        content["cut_short"] = True
    if result.lower_bound is not None:
        content["lower_bound"] = result.lower_bound
    if result.proven:
        content["proven_targets"] = asdict(result.proven)
    if result.gap is not None:
        content |= {"gap": result.gap, "proven_optimal": result.proven_optimal}
    content |= {
        "inputs_digest": inputs_digest(result.project),
        "seed": result.seed,
        "seconds": result.seconds,
        "tries": result.tries,
        "history": [list(entry) for entry in result.history],
        "targets": [asdict(target) for target in result.targets],
        "designs": [_design_content(design, result.project) for design in result.designs],
    }
    if result.limit_prices is not None:
        content["limit_prices"] = [asdict(price) for price in result.limit_prices]
    if result.remedies:
        content["remedies"] = [asdict(remedy, dict_factory=_without_nulls) for remedy in result.remedies]
    if baseline := result.baseline:
        content["baseline"] = {"status": baseline.status, "reasons": list(baseline.reasons)}
        if baseline.design:
            content["baseline"]["design"] = _design_content(baseline.design, result.project)
    return content


def _design_content(verified: VerifiedDesign, project: Project) -> dict[str, Any]:
    derived = {
        transfer.name: {
            "area_m2": transfer.area_m2,
            "hot_inlet_c": transfer.hot_inlet_c,
            "hot_outlet_c": transfer.hot_outlet_c,
            "cold_inlet_c": transfer.cold_inlet_c,
            "cold_outlet_c": transfer.cold_outlet_c,
            "cost_per_y": transfer.cost_per_y(project.economics),
        }
        for transfer in verified.heat_transfers
    }
    renamed = {"source": "from", "target": "to"}
    design = verified.design
    return {
        "total_annual_cost": verified.total_annual_cost,
        "costs": asdict(verified.costs),
        "freshwater_t_h": verified.freshwater_t_h,
        "pipes": [
            {renamed.get(key, key): value for key, value in asdict(stream).items() if value is not None}
            | {"size": asdict(pipe_size(project, stream.flow_t_h))}
            for stream in verified.streams
        ],
        "exchangers": [asdict(item) | derived[item.name] for item in design.exchangers],
        "heaters": [asdict(item) | derived[item.name] for item in design.heaters],
        "coolers": [asdict(item) | derived[item.name] for item in design.coolers],
        "junctions": [asdict(item) for item in design.junctions],
        "nodes": [{"name": name} | asdict(state) for name, state in verified.states.items()],
    }


class _Stored(BaseModel):
    """Keys that are not listed hold derived figures, which are recomputed."""

    model_config = ConfigDict(allow_inf_nan=False)


class _StoredPipe(_Stored):
    source: str = Field(alias="from")
    target: str = Field(alias="to")
    flow_t_h: float


class _StoredDesign(_Stored):
    total_annual_cost: float
    costs: dict[str, float] = Field(default_factory=dict)
    pipes: tuple[_StoredPipe, ...]
    exchangers: tuple[Exchanger, ...] = ()
    heaters: tuple[UtilityExchanger, ...] = ()
    coolers: tuple[UtilityExchanger, ...] = ()
    junctions: tuple[Junction, ...] = ()


class _StoredBaseline(_Stored):
    status: Status
    design: _StoredDesign | None = None
    reasons: tuple[str, ...] = ()


class _StoredResult(_Stored):
    status: Status
    designs: tuple[_StoredDesign, ...] = ()
    reasons: tuple[str, ...] = ()
    history: tuple[tuple[float, float], ...] = ()
    targets: tuple[Target, ...] = ()
    seed: int = 0
    seconds: float = 0.0
    tries: int = 0
    lower_bound: float | None = None
    proven_targets: ProvenTargets | None = None
    baseline: _StoredBaseline | None = None
    limit_prices: tuple[LimitPrice, ...] | None = None
    remedies: tuple[Remedy, ...] = ()
    notices: tuple[str, ...] = ()
    cut_short: bool = False
    taken: int = 0


def _design(stored: _StoredDesign) -> Design:
    pipes = tuple(Pipe(pipe.source, pipe.target, pipe.flow_t_h) for pipe in stored.pipes)
    return Design(pipes, stored.exchangers, stored.heaters, stored.coolers, stored.junctions)


def unverified_designs(content: Any) -> tuple[Design, ...]:
    try:
        designs = map(_design, _StoredResult.model_validate(content).designs)
    except ValidationError:
        return ()
    return tuple(design for design in designs if all(0 <= pipe.flow_t_h < LARGEST for pipe in design.pipes))


def _verified(site: Site, stored: _StoredDesign) -> VerifiedDesign:
    verified = verify(site, _design(stored))
    actual = asdict(verified.costs) | {"total": verified.total_annual_cost}
    for key, stated in (stored.costs | {"total": stored.total_annual_cost}).items():
        if abs(stated - actual.get(key, 0.0)) > tolerances.COST * verified.total_annual_cost:
            sentence = f"the {key} cost is stated as {stated:,.0f} but is {actual.get(key, 0):,.0f}"
            raise DesignRejected([Fault("cost", (), sentence)])
    return verified


def _baseline(site: Site, stored: _StoredBaseline) -> Baseline:
    return Baseline(stored.status, _verified(site, stored.design) if stored.design else None, stored.reasons)


def without_broken_extras(content: dict[str, Any], project: Project) -> tuple[dict[str, Any], list[str]]:
    """Less any alternative or baseline that fails, and a sentence on each. The cheapest design stays."""
    try:
        stored, site = _StoredResult.model_validate(content), Site.of(project)
    except ValidationError:
        return content, []
    notices = []

    def holds(design: _StoredDesign, what: str) -> bool:
        try:
            _verified(site, design)
        except DesignRejected as error:
            notices.append(f"{what} is left out, as it does not hold ({error.faults[0]}).")
            return False
        return True

    cheapest = min(stored.designs, key=lambda design: design.total_annual_cost, default=None)
    designs = [
        raw
        for raw, design in zip(content.get("designs", ()), stored.designs, strict=True)
        if design is cheapest or holds(design, "A saved alternative")
    ]
    sound = content | {"designs": designs}
    if stored.baseline and stored.baseline.design and not holds(stored.baseline.design, "The saved baseline"):
        del sound["baseline"]
    return sound, notices


def parse_result(content: Any, project: Project) -> Result:
    """Raises InputError unless every design holds for `project` at its stated cost."""
    check_header(content, FORMAT, VERSION)
    try:
        stored = _StoredResult.model_validate(content)
    except ValidationError as error:
        raise InputError(schema_problems(error, content, _StoredResult)) from None
    if (stored.status == "solved") != bool(stored.designs):
        raise InputError([Problem("", "status", f"is {stored.status}, with {len(stored.designs)} designs")])
    site = Site.of(project)
    try:
        designs = sorted((_verified(site, d) for d in stored.designs), key=lambda d: d.total_annual_cost)
        baseline = _baseline(site, stored.baseline) if stored.baseline else None
    except DesignRejected as error:
        raise InputError(Problem("", "designs", str(fault)) for fault in error.faults) from None
    if designs and (stored.lower_bound or 0.0) > designs[0].total_annual_cost * (1 + tolerances.COST):
        raise InputError([Problem("", "lower_bound", "is above the cost of a design")])
    return Result(
        project,
        stored.status,
        tuple(designs),
        stored.reasons,
        stored.history,
        stored.targets,
        stored.seed,
        stored.seconds,
        stored.tries,
        stored.lower_bound,
        baseline,
        stored.limit_prices,
        stored.remedies,
        stored.notices,
        stored.cut_short,
        stored.taken if 0 <= stored.taken < len(designs) else 0,
        stored.proven_targets,
    )
