"""What each column holds, from the rows of its heading."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from wnstudio.files.spreadsheets.measures import measure_of
from wnstudio.files.spreadsheets.rates import is_per_time, parts_of
from wnstudio.files.spreadsheets.survey.clues import Clues, clues_in
from wnstudio.files.spreadsheets.survey.pinch_headings import as_pinch_columns
from wnstudio.files.spreadsheets.survey.table import (
    LIMITING_FLOW,
    NOT_KNOWN,
    OUTLET_FLOW,
    ROLES,
    WATER_GAINED,
    Column,
)
from wnstudio.files.spreadsheets.survey.vocabulary import (
    ABBREVIATIONS,
    CHARGE,
    DASHES,
    FOREIGN_UNIT,
    OF_THE_WATER_ALONE,
    OF_WATER,
    SCALE,
    WATER_TAKEN,
    names_a_quality,
    text_role,
)

Alignment = Literal["left", "centre", "right"]
"""Where a heading stands over the group of columns that it spans."""
_LOADS = ("load_kg_h", "max_load_kg_h")
_INSTALLED = re.compile(r"(installed|existing) capacity\b", re.IGNORECASE)
NO_CONCENTRATION = "it is no concentration, so the design will not hold to it"


class _Piece(NamedTuple):
    text: str
    spanning: bool
    """It stands over a neighbour, and is only presumed to reach this column."""


def read_headings(rows: Sequence[Mapping[int, str]], figures: set[int], alignment: Alignment) -> list[Column]:
    """`rows` hold the heading cells by column; `figures` are the columns with no text below them."""
    indexes = sorted({index for row in rows for index in row})
    stacks = {index: _pieces(rows, index, alignment, index in figures) for index in indexes}
    clues = {index: _combined(stack) for index, stack in stacks.items()}
    columns = [_column(index, stacks[index], clues[index], index in figures) for index in indexes]
    headings = {
        index: ([p.text for p in stack if not p.spanning], [p.text for p in stack])
        for index, stack in stacks.items()
    }
    if streams := as_pinch_columns(columns, headings):
        return _one_column_per_text_role(streams, stacks)
    columns = _with_installed_capacity(_with_load_fees(_with_contaminants_settled(columns, clues), clues))
    columns = _with_flows_settled(columns, clues, figures)
    return _one_column_per_text_role(_without_chance_limits(columns, stacks), stacks)


def _pieces(rows: Sequence[Mapping[int, str]], index: int, alignment: Alignment, spans: bool) -> list[_Piece]:
    pieces: list[_Piece] = []
    for depth, row in enumerate(rows):
        if index in row:
            if row[index] not in DASHES and row[index] not in (piece.text for piece in pieces):
                pieces.append(_Piece(row[index], False))
        elif spans and any(index in lower for lower in rows[depth + 1 :]):
            sides = {"left": [at for at in row if at < index], "right": [at for at in row if at > index]}
            nearest = min(sides.get(alignment, row), key=lambda at: abs(at - index), default=None)
            if nearest is None or (text_role(row[nearest]) and not clues_in(row[nearest]).tags):
                continue
            between = range(min(nearest, index) + 1, max(nearest, index) + 1)
            if not any(
                at in upper and upper[at] != upper.get(at - 1) for upper in rows[:depth] for at in between
            ):
                pieces.append(_Piece(row[nearest], True))
    return pieces


def _combined(pieces: list[_Piece]) -> Clues:
    """A heading above adds what the ones below leave open, unless it is about something else."""
    whole = Clues()
    for piece in reversed(pieces):
        above, subject = clues_in(piece.text), whole.subject
        by_contaminant = subject in ("", "load", "concentration", "removal")
        complete = (
            whole.rest and whole.unit and not whole.bare_c and _key(whole) not in ("", "concentration_ppm")
        )
        named = bool(whole.tags & {subject})
        if subject and above.subject not in ("", subject) and (named or piece.spanning):
            continue
        if "other" not in above.tags and complete:
            continue
        if (
            not by_contaminant
            and piece.spanning
            and not above.subject
            and above.tags - {"in", "out", "filler"}
        ):
            continue
        renamed = by_contaminant and above.rest and not above.bare_c and (whole.bare_c or not whole.rest)
        naming = above if renamed or (by_contaminant and not whole.rest) else whole
        tags = above.tags - {"in", "out"} if whole.tags & {"in", "out"} else above.tags
        whole = Clues(whole.tags | tags, whole.unit or above.unit, naming.rest, naming.bare_c)
    lowest = pieces[-1].text.strip("()[]") if len(pieces) > 1 else ""
    if whole.subject in ("flow", "cost", "capital") and not whole.unit and whole.rest == lowest != "":
        return Clues(whole.tags, unit=lowest)
    # A volume with no time is a unit too, and has to be refused.
    spellings = {
        "temperature": [(whole.rest, "°C")],
        "flow": [(whole.rest, "t/h"), (f"{whole.rest}/h", "t/h")],
    }
    if not whole.unit and whole.rest and any(measure_of(*each) for each in spellings.get(whole.subject, ())):
        return Clues(whole.tags, unit=whole.rest)
    return whole


def _key(clues: Clues) -> str:
    tags, subject = clues.tags, clues.subject
    if "other" in tags or tags >= {"in", "out"} or ("min" in tags and subject not in ("flow", "temperature")):
        return ""
    if "periodic" in tags and not (clues.unit and subject in ("flow", "load", "loss")):
        return ""
    if not tags.isdisjoint(OF_THE_WATER_ALONE):
        is_plain = not clues.rest and tags <= {subject, "flow", "filler", "periodic"}
        keys = {"loss": "water_loss_t_h", "gain": WATER_GAINED, "recovery": "recovery"}
        return keys.get(subject, "") if is_plain else ""
    match subject:
        case "temperature" if "min" in tags:
            return "" if clues.rest or "out" in tags else "min_temperature_c"
        case "temperature" if "out" in tags:
            return "" if "max" in tags else "outlet_temperature_c"
        case "temperature":
            return "max_temperature_c" if "max" in tags else "temperature_c"
        case "flow" | "" if "contaminant" in tags and clues.unit and measure_of(clues.unit, "kg/h"):
            return "load_kg_h"
        case "flow" if "out" in tags or _may_be_a_solute(clues):
            return ""
        case "flow" if "limiting" in tags:
            return LIMITING_FLOW
        case "flow":
            return "max_flow_t_h" if "max" in tags else "min_flow_t_h" if "min" in tags else "flow_t_h"
        case "load":
            return "" if tags & {"out"} else "max_load_kg_h" if "max" in tags else "load_kg_h"
        case "concentration" | "" if tags & {"in", "out"} and (
            subject or "max" in tags or _may_be_a_limit(clues.unit)
        ):
            return "max_inlet_ppm" if "in" in tags else "max_outlet_ppm"
        case "" if (
            CHARGE.fullmatch(clues.rest.casefold())
            and parts_of(clues.unit)[0]
            and measure_of(clues.unit, "per t")
        ):
            return "cost_per_t"
        case "" if clues.rest.casefold() in ("x", "y") and not _is_foreign(clues.unit, "x"):
            return clues.rest.casefold()
    keys = {"concentration": "concentration_ppm", "cost": "cost_per_t", "removal": "removal"}
    return (keys | {"capital": "capital_cost", "exponent": "capital_exponent"}).get(subject, "")


def _may_be_a_limit(unit: str) -> bool:
    """No unit, or any amount in a volume, such as mol/m³."""
    return not unit or parts_of(unit)[1].casefold() in ("l", "m3", "gal")


def _may_be_a_solute(clues: Clues) -> bool:
    """As in "Salt flow (kg/h)"."""
    is_named = clues.rest and not OF_WATER.fullmatch(clues.rest.casefold())
    return bool(is_named and measure_of(clues.unit, "kg/h"))


def _is_foreign(unit: str, key: str) -> bool:
    """A unit that is known to be of another quantity. One that is not known at all must be refused."""
    if measure_of(unit, ROLES[key].unit or ""):
        return False
    parts = [part.casefold() for part in parts_of(unit)]
    if any(map(FOREIGN_UNIT.fullmatch, ("/".join(parts), *parts))):
        return True
    if ROLES[key].unit == "t/h":
        return bool(measure_of(unit, "ppm") or measure_of(unit, "°C"))
    return is_per_time(unit) or any(measure_of(unit, stored) for stored in ("at 1 t/h", "per t", "ppm"))


def _is_quality(pieces: list[_Piece]) -> bool:
    """Such as pH or turbidity, unless it has a unit of its own that makes it a mass."""
    for piece in reversed(pieces):
        unit = clues_in(piece.text).unit
        if unit and any(measure_of(unit, stored) for stored in ("ppm", "kg/h", "t/h", "°C", "per t")):
            return False
        if names_a_quality(piece.text):
            return True
    return False


def _column(index: int, pieces: list[_Piece], clues: Clues, holds_figures: bool) -> Column:
    own = [piece.text for piece in pieces if not piece.spanning]
    stands_alone = any(clues_in(text).tags & {clues.subject} or text_role(text) for text in own)
    heading = " · ".join(own if stands_alone and not clues.tags & {"in", "out"} else (p.text for p in pieces))
    key = _key(clues)
    if not (key and holds_figures) and (role := _text_role(pieces)):
        return Column(index, " · ".join(own), role[0])
    if _is_quality(pieces) and clues.subject not in ("flow", "temperature", "cost", "capital"):
        return Column(index, heading, unit=clues.unit, remark=NO_CONCENTRATION)
    if not key or not (holds_figures or clues.unit):
        return Column(index, heading, unit=clues.unit, remark=NOT_KNOWN)
    if ROLES[key].by_contaminant:
        unmarked = key.startswith("max_") and not clues.tags & {"max", "limiting"}
        return Column(index, heading, key, clues.rest, clues.unit, "is read as an upper limit" * unmarked)
    if clues.unit and SCALE.fullmatch(clues.rest.casefold()):
        return Column(index, heading, key, unit=f"{clues.rest} {clues.unit}")
    unclear = clues.rest and key not in ("x", "y")
    if unclear and key != "temperature_c" and (not clues.unit or _is_foreign(clues.unit, key)):
        return Column(index, heading, unit=clues.unit, remark=NOT_KNOWN)
    remark = f"is read as {ROLES[key].label.lower()}, despite “{clues.rest}”" if unclear else ""
    return Column(index, heading, key, unit=clues.unit, remark=remark)


def _text_role(pieces: list[_Piece]) -> tuple[str, int] | None:
    own = [piece.text for piece in pieces if not piece.spanning]
    return next(filter(None, map(text_role, [" ".join(own), *reversed(own)])), None)


def _with_contaminants_settled(columns: list[Column], clues: Mapping[int, Clues]) -> list[Column]:
    """What a heading leaves open, its neighbours settle."""
    certain = {
        column.contaminant.casefold()
        for column in columns
        if column.contaminant and not clues[column.index].bare_c
    }
    settled = []
    for column in columns:
        found = clues[column.index]
        if (
            column.remark == NO_CONCENTRATION
            and found.rest.casefold() in certain
            and _key(found) == "removal"
        ):
            column = replace(column, key="removal", contaminant=found.rest, remark="")
        if found.bare_c and "c" not in certain and not _is_among_siblings(column, columns):
            column = replace(column, contaminant="")
        is_load = _is_a_load(found, columns) and found.tags <= {"filler", "flow", "in"}
        if not column.key and is_load and found.rest.casefold() in certain:
            column = replace(column, key="load_kg_h", contaminant=found.rest, remark="is read as a load")
        ends = found.tags & {"in", "out"}
        if not column.key and len(ends) == 1 and found.tags == ends and found.rest.casefold() in certain:
            # A limit in a unit that is not known has to be refused, not left out.
            key = "max_inlet_ppm" if "in" in ends else "max_outlet_ppm"
            column = replace(column, key=key, contaminant=found.rest, remark="")
        name = column.contaminant
        settled.append(replace(column, contaminant=usual_spelling(name)))
    return [_without_stray_words(column, settled) for column in settled]


def _is_a_load(found: Clues, columns: list[Column]) -> bool:
    """By its unit. A mass in a time that is not known counts if no other column gives that load."""
    if not found.unit or measure_of(found.unit, "ppm"):
        return False
    is_given = any(c.key in _LOADS and c.contaminant.casefold() == found.rest.casefold() for c in columns)
    return bool(measure_of(found.unit if is_given else f"{parts_of(found.unit)[0]}/h", "kg/h"))


def _with_flows_settled(columns: list[Column], clues: Mapping[int, Clues], figures: set[int]) -> list[Column]:
    """An outlet flow counts beside an inlet flow, and "Water use" where nothing else says what units take."""
    keys = {column.key for column in columns}

    def settled(column: Column) -> Column:
        found = clues[column.index]
        if (
            column.holds_figures
            or column.index not in figures
            or not found.tags <= {"filler", "periodic", "flow", "out"}
        ):
            return column
        if found.tags >= {"flow", "out"} and not found.rest and keys & {"flow_t_h", LIMITING_FLOW}:
            return replace(column, key=OUTLET_FLOW, remark="")
        is_needed = keys.isdisjoint(("flow_t_h", "max_flow_t_h", LIMITING_FLOW, *_LOADS))
        is_water = found.unit and measure_of(f"{parts_of(found.unit)[0]}/h", "t/h") and not found.subject
        if (
            is_needed
            and is_water
            and "out" not in found.tags
            and WATER_TAKEN.fullmatch(found.rest.casefold())
        ):
            return replace(column, key="flow_t_h", unit=found.unit, remark="is read as the flow")
        return column

    return list(map(settled, columns))


def _with_load_fees(columns: list[Column], clues: Mapping[int, Clues]) -> list[Column]:
    """A price that names a contaminant, as "COD fee" and "Fee ($/kg COD)" do, is one on its load."""
    known = ABBREVIATIONS | {column.contaminant.casefold() for column in columns if column.contaminant}

    def settled(column: Column) -> Column:
        found = clues[column.index]
        unit, _, name = (found.unit, "", found.rest) if found.rest else found.unit.rpartition(" ")
        if _key(found) != "cost_per_t" or name.casefold() not in known:
            return column
        return Column(column.index, column.heading, "cost_per_kg", usual_spelling(name), unit)

    return list(map(settled, columns))


def _with_installed_capacity(columns: list[Column]) -> list[Column]:
    """Only that of a treatment unit bears on a design."""
    if not any(column.key == "removal" for column in columns):
        return columns
    return [
        replace(column, key="existing_flow_t_h", remark="") if _INSTALLED.match(column.heading) else column
        for column in columns
    ]


def _without_stray_words(column: Column, columns: list[Column]) -> Column:
    """Beside a load of A, a limit on "A tolerated" is one on A, unless A has that limit already."""
    words = column.contaminant.split()
    if len(words) < 2:
        return column
    own_keys = {other.key for other in columns if other.contaminant == column.contaminant}
    rivals = [other for other in columns if other.contaminant in words]
    names = {other.contaminant for other in rivals}
    if len(names) != 1 or any(other.key in own_keys for other in rivals):
        return column
    name = names.pop()
    return replace(column, contaminant=name, remark=f"is read as being about {name}")


def _without_chance_limits(columns: list[Column], stacks: Mapping[int, list[_Piece]]) -> list[Column]:
    """Neither "In service" nor a "Year" after the outlet limits is a limit on a contaminant of that name."""
    uses = Counter(column.contaminant.casefold() for column in columns if column.key)
    if not any(column.key in _LOADS for column in columns):
        return columns

    def is_chance(column: Column) -> bool:
        if not column.contaminant or uses[column.contaminant.casefold()] > 1:
            return False
        own = _combined([piece for piece in stacks[column.index] if not piece.spanning])
        if own.unit or own.subject or "max" in own.tags:
            return False
        return column.key == "max_outlet_ppm" or (column.key == "max_inlet_ppm" and not column.unit)

    return [replace(c, key="", contaminant="", remark=NOT_KNOWN) if is_chance(c) else c for c in columns]


def usual_spelling(contaminant: str) -> str:
    is_abbreviation = len(contaminant) == 1 or contaminant.casefold() in ABBREVIATIONS
    return contaminant.upper() if is_abbreviation else contaminant


def _is_among_siblings(column: Column, columns: list[Column]) -> bool:
    return any(other.key == column.key and other.contaminant != column.contaminant for other in columns)


def _one_column_per_text_role(columns: list[Column], stacks: Mapping[int, list[_Piece]]) -> list[Column]:
    claims = sorted(
        (_text_role(stacks[column.index]) or ("", 0), column.index)
        for column in columns
        if column.key and not column.holds_figures
    )
    winners = {key: index for (key, _), index in reversed(claims)}
    return [
        replace(column, key="", remark=f"another column gives the {ROLES[column.key].label.lower()}")
        if winners.get(column.key, column.index) != column.index
        else column
        for column in columns
    ]


def merit(columns: Sequence[Column]) -> float:
    """How much of a table a reading explains. A contaminant counts if several columns agree on it."""
    read = {(column.key, column.contaminant.casefold()): column for column in columns if column.key}
    uses = Counter(contaminant for _, contaminant in read)
    return sum((1.1 if uses[name] > 1 else 0.6) if name else 1 for _, name in read) + 0.3 * sum(
        bool(column.unit) for column in read.values() if column.holds_figures
    )
