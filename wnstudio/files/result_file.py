"""The result format. Reading trusts flows and duties alone, and verifies them again."""

from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model

from wnstudio.files.json_text import write_json
from wnstudio.files.schema_errors import check_header, schema_problems
from wnstudio.network import tolerances
from wnstudio.network.design import Design, Exchanger, Junction, Pipe, StreamPipe, UtilityExchanger
from wnstudio.network.faults import Fault
from wnstudio.network.figures import NetworkFigures
from wnstudio.network.pipe_sizing import pipe_size
from wnstudio.network.result import Baseline, ProvenTargets, Result, Status
from wnstudio.network.stream_numbers import stream_numbers
from wnstudio.network.tuning import flows_of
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
    if result.seconds_since_improvement is not None:
        content["seconds_since_improvement"] = result.seconds_since_improvement
    if result.gap is not None:
        content |= {"gap": result.gap, "proven_optimal": result.proven_optimal}
    content |= {
        "inputs_digest": inputs_digest(result.project),
        "seed": result.seed,
        "seconds": result.seconds,
        "tries": result.tries,
        "history": [list(entry) for entry in result.history],
        "targets": [asdict(target) for target in result.targets],
        "designs": [
            _design_content(design, result.project)
            | _without_nulls([("payback_y", result.payback_y(design))])
            for design in result.designs
        ],
    }
    if today := result.today:
        content["today"] = {"running_cost": today.running_cost, "faults": list(map(str, today.faults))}
        content["today"] |= _consumption(today)
    if result.limit_prices is not None:
        content["limit_prices"] = [
            asdict(price, dict_factory=_without_nulls) for price in result.limit_prices
        ]
    if result.remedies:
        content["remedies"] = [asdict(remedy, dict_factory=_without_nulls) for remedy in result.remedies]
    if baseline := result.baseline:
        content["baseline"] = {"status": baseline.status, "reasons": list(baseline.reasons)}
        if baseline.design:
            content["baseline"]["design"] = _design_content(baseline.design, result.project)
    return content


def _entry(part: Any) -> dict[str, Any]:
    renamed = {"source": "from", "target": "to"}
    return {renamed.get(key, key): value for key, value in asdict(part, dict_factory=_without_nulls).items()}


def bare_content(design: Design) -> dict[str, Any]:
    """Flows and duties alone, from which all else follows."""
    content = {key: list(map(_entry, parts)) for key, parts in vars(design).items()}
    for pipe in content["pipes"]:
        pipe |= {"reuses": list(pipe["reuses"])} if "reuses" in pipe else {}
    return {key: parts for key, parts in content.items() if parts or key != "stream_pipes"}


def _consumption(figures: NetworkFigures) -> dict[str, Any]:
    utilities = [_entry(use) | {"users": list(use.users)} for use in figures.utilities]
    content = {"freshwater_t_h": figures.freshwater_t_h, "utilities": utilities}
    return content | _without_nulls([("co2_t_per_y", figures.co2_t_per_y)])


def _design_content(verified: VerifiedDesign, project: Project) -> dict[str, Any]:
    parts, numbers = bare_content(verified.design), stream_numbers(verified.design)
    for pipe, stream in zip(parts["pipes"], verified.streams, strict=True):
        derived = (
            "temperature_c",
            "concentration_ppm",
            "length_m",
            "cost_per_y",
            *["added_t_h"] * bool(stream.reuses),
        )
        pipe |= _without_nulls([(key, getattr(stream, key)) for key in derived])
        pipe |= {
            "size": asdict(pipe_size(project, stream.flow_t_h)),
            "number": numbers[pipe["from"], pipe["to"]],
        }
    for pipe, branch in zip(parts.get("stream_pipes", ()), verified.branches, strict=True):
        pipe |= {"temperature_c": branch.temperature_c, "number": numbers[pipe["from"], pipe["to"]]}
    pieces = {piece["name"]: piece for key in ("exchangers", "heaters", "coolers") for piece in parts[key]}
    for transfer in verified.heat_transfers:
        ends = ("hot_inlet_c", "hot_outlet_c", "cold_inlet_c", "cold_outlet_c")
        derived = ("area_m2", *ends, "cost_per_y", *["added_m2"] * bool(transfer.installed_m2))
        pieces[transfer.name] |= {key: getattr(transfer, key) for key in derived}
    return {
        "total_annual_cost": verified.total_annual_cost,
        "costs": asdict(verified.costs),
        **_without_nulls([("running_cost", verified.running_cost), ("investment", verified.investment)]),
        **_consumption(verified),
        **parts,
        "nodes": [{"name": name} | asdict(state) for name, state in verified.states.items()],
    }


class _Stored(BaseModel):
    """Keys that are not listed hold derived figures, which are recomputed."""

    model_config = ConfigDict(allow_inf_nan=False)


class _StoredPipe(_Stored):
    source: str = Field(alias="from")
    target: str = Field(alias="to")
    flow_t_h: float
    reuses: tuple[str, str] | None = None


class _StoredStreamPipe(_Stored):
    stream: str
    source: str = Field(alias="from")
    target: str = Field(alias="to")
    share: float


class _StoredDesign(_Stored):
    total_annual_cost: float
    costs: dict[str, float] = Field(default_factory=dict)
    running_cost: float | None = None
    investment: float | None = None
    pipes: tuple[_StoredPipe, ...] = ()
    stream_pipes: tuple[_StoredStreamPipe, ...] = ()
    exchangers: tuple[Exchanger, ...] = ()
    heaters: tuple[UtilityExchanger, ...] = ()
    coolers: tuple[UtilityExchanger, ...] = ()
    junctions: tuple[Junction, ...] = ()


class _StoredBaseline(_Stored):
    status: Status
    design: _StoredDesign | None = None
    reasons: tuple[str, ...] = ()


class _StoredClaims(_Stored):
    """What a result claims, and is checked."""

    status: Status
    designs: tuple[_StoredDesign, ...] = ()
    lower_bound: float | None = None
    proven_targets: ProvenTargets | None = None
    baseline: _StoredBaseline | None = None
    taken: int = 0


_RECORDED: dict[str, Any] = {
    field.name: (field.type, field.default)
    for field in fields(Result)
    if field.name not in (*_StoredClaims.model_fields, "project", "proven", "proof")
}
"""The other fields of a result, which are stored under their own names and read as they are."""
_StoredResult: type[_StoredClaims] = create_model("_StoredResult", __base__=_StoredClaims, **_RECORDED)


def _design(stored: _StoredDesign) -> Design:
    pipes = tuple(Pipe(pipe.source, pipe.target, pipe.flow_t_h, pipe.reuses) for pipe in stored.pipes)
    branches = tuple(StreamPipe(p.stream, p.source, p.target, p.share) for p in stored.stream_pipes)
    return Design(pipes, stored.exchangers, stored.heaters, stored.coolers, stored.junctions, branches)


def unverified_designs(content: Any) -> tuple[Design, ...]:
    try:
        designs = map(_design, _StoredResult.model_validate(content).designs)
    except ValidationError:
        return ()
    return tuple(
        design for design in designs if all(0 <= flow < LARGEST for flow in flows_of(design).values())
    )


def _verified(site: Site, stored: _StoredDesign) -> VerifiedDesign:
    verified = verify(site, _design(stored))
    actual = asdict(verified.costs) | {"total": verified.total_annual_cost, "running": verified.running_cost}
    stated = (
        stored.costs
        | {"total": stored.total_annual_cost}
        | _without_nulls([("running", stored.running_cost)])
    )
    claims = [(f"{key} cost", cost, actual.get(key, 0.0), 1.0) for key, cost in stated.items()]
    if stored.investment is not None and verified.investment is not None:
        claims.append(
            ("investment", stored.investment, verified.investment, site.economics.annualisation_factor)
        )
    for what, claimed, found, per_y in claims:
        if abs(claimed - found) * per_y > tolerances.COST * verified.total_annual_cost:
            raise DesignRejected(
                [Fault("cost", (), f"the {what} is stated as {claimed:,.0f} but is {found:,.0f}")]
            )
    return verified


def _without_budget(site: Site) -> Site:
    """The baseline is a yardstick, and need not be affordable."""
    return replace(site, rules=site.rules.changed(max_investment=None))


def _baseline(site: Site, stored: _StoredBaseline) -> Baseline:
    design = _verified(_without_budget(site), stored.design) if stored.design else None
    return Baseline(stored.status, design, stored.reasons)


def without_broken_extras(content: dict[str, Any], project: Project) -> tuple[dict[str, Any], list[str]]:
    """Less any alternative or baseline that fails, and a sentence on each. The cheapest design stays."""
    try:
        stored, site = _StoredResult.model_validate(content), Site.of(project)
    except ValidationError:
        return content, []
    notices = []

    def holds(design: _StoredDesign, what: str, site: Site = site) -> bool:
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
    baseline = stored.baseline and stored.baseline.design
    if baseline and not holds(baseline, "The saved baseline", _without_budget(site)):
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
        lower_bound=stored.lower_bound,
        proven=stored.proven_targets,
        baseline=baseline,
        taken=stored.taken if 0 <= stored.taken < len(designs) else 0,
        **{name: getattr(stored, name) for name in _RECORDED},
    )
