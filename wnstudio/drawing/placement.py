"""Positions and plant zones for a project that has only distances, or not even those."""

import math
from itertools import combinations

import networkx as nx
import numpy as np

from wnstudio.project.edits import with_elements
from wnstudio.project.elements import ELEMENT_KINDS, Discharge, Element, Plant, Source
from wnstudio.project.project import Project

_USUAL_DISTANCE_M = 100.0
_ROW_STEPS_M = np.array([180.0, 90.0])
"""Names need more room across than down."""


def placed(project: Project) -> Project:
    """For display: what has a position or a zone keeps it."""
    if any(element.position_m is None for element in project.elements):
        is_blank = not (project.distances_m or any(element.position_m for element in project.elements))
        project = _with_positions(project, _in_rows(project) if is_blank else _positions(project))
    if any(plant.zone_m is None for plant in project.plants):
        project = project.changed(plants=_zoned_plants(project))
    return project


def _with_positions(project: Project, points: np.ndarray) -> Project:
    found = {
        e.name: (round(float(x), 1), round(float(y), 1))
        for e, (x, y) in zip(project.elements, points, strict=True)
    }

    def put(element: Element) -> Element:
        return element if element.position_m else element.changed(position_m=found[element.name])

    return with_elements(project, map(put, project.elements))


def _in_rows(project: Project) -> np.ndarray:
    """Where nothing is known: shared sources on the left, then a block for each plant, then the rest."""
    elements = project.elements
    blocks: dict[tuple[int, int], list[int]] = {}
    plants: list[str | None] = [None, *(plant.name for plant in project.plants)]
    for number, element in enumerate(elements):
        side = 1 if element.plant else {Source: 0, Discharge: 3}.get(type(element), 2)
        blocks.setdefault((side, plants.index(element.plant)), []).append(number)
    # Plants stand in tiers, so that a large site is not one long strip.
    rows = max(2, math.ceil(math.sqrt(len(elements))))
    points, left, top, widest = np.zeros((len(elements), 2)), 0.0, 0.0, 0
    for (side, _), members in sorted(blocks.items()):
        tall = min(rows, len(members) if side != 1 else round(math.sqrt(len(members))))
        if widest and (side != 1 or top + tall > rows + 1):
            left, top, widest = left + widest + 0.2, 0.0, 0
        wide = math.ceil(len(members) / tall)
        for place, number in enumerate(members):
            points[number] = left + place % wide, top + place // wide
        top, widest = top + tall + 1 if side == 1 else math.inf, max(widest, wide)
    return np.asarray(points * _ROW_STEPS_M)


def _wanted_distances(project: Project) -> np.ndarray:
    """Known distances, then the shortest way along known ones, then a guess that keeps plants together."""
    elements, known = project.elements, project.distances()
    usual = float(np.median([metres for metres in known.values() if metres] or [_USUAL_DISTANCE_M]))
    graph: nx.Graph[str] = nx.Graph()
    graph.add_nodes_from(element.name for element in elements)
    graph.add_weighted_edges_from((min(pair), max(pair), metres) for pair, metres in known.items())
    wanted = np.array(nx.floyd_warshall_numpy(graph))
    for (i, a), (j, b) in combinations(enumerate(elements), 2):
        steps = abs(ELEMENT_KINDS.index(type(a)) - ELEMENT_KINDS.index(type(b)))
        guess = usual * (1 + 0.6 * steps + 1.5 * (a.plant != b.plant))
        metres = known.get(frozenset((a.name, b.name)), wanted[i, j])
        # Elements that are 0 m apart still need a place each.
        wanted[i, j] = wanted[j, i] = max(metres, usual / 5) if math.isfinite(metres) else guess
    return wanted


def _positions(project: Project) -> np.ndarray:
    """Stress majorisation from classical scaling, with the given positions held."""
    elements, wanted = project.elements, _wanted_distances(project)
    count = len(elements)
    given = np.array([element.position_m or (0.0, 0.0) for element in elements])
    held = np.array([element.position_m is not None for element in elements])
    if count == 1:
        return given
    centring = np.eye(count) - 1 / count
    values, vectors = np.linalg.eigh(-0.5 * centring @ wanted**2 @ centring)
    points = vectors[:, :-3:-1] * np.sqrt(np.maximum(values[:-3:-1], 0))
    points += np.random.default_rng(0).normal(0, 0.01 * wanted.mean(), points.shape)
    if held.any():
        points += given[held].mean(axis=0) - points[held].mean(axis=0)
    weights = (1 - np.eye(count)) / (wanted + np.eye(count)) ** 2
    for _ in range(200):
        points[held] = given[held]
        offsets = points[:, None] - points[None]
        lengths = np.maximum(np.linalg.norm(offsets, axis=2), 1e-9)
        targets = points[None] + offsets * (wanted / lengths)[..., None]
        points = (points + (weights[..., None] * targets).sum(axis=1) / weights.sum(axis=1)[:, None]) / 2
    plants = [[i for i, e in enumerate(elements) if e.plant == plant.name] for plant in project.plants]
    plants = [members for members in plants if members]
    return points if held.any() else _parted(plants, _squared_up(plants, points))


def _parted(plants: list[list[int]], points: np.ndarray) -> np.ndarray:
    """Opens a lane between plants whose zones would overlap. Plants that interleave stay as they are."""
    points, lane = points.copy(), 3 * _zone_margin(points)
    for one, other in combinations(plants, 2):
        gap, axis, edge = max(
            (points[after, axis].min() - points[before, axis].max(), axis, points[before, axis].max())
            for before, after in ((one, other), (other, one))
            for axis in (0, 1)
        )
        if 0 < gap < lane:
            points[points[:, axis] > edge, axis] += lane - gap
    return points


def _squared_up(plants: list[list[int]], points: np.ndarray) -> np.ndarray:
    """Turned so that zones overlap least and the site lies wide, with the first source on the left."""

    def turned(degrees: int) -> np.ndarray:
        cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
        return np.asarray(points @ np.array([[cos, sin], [-sin, cos]]))

    def awkwardness(candidate: np.ndarray) -> float:
        width, height = np.ptp(candidate, axis=0)
        margin = 0.06 * max(width, height)
        intruders = 0
        for members in plants:
            low, high = candidate[members].min(axis=0) - margin, candidate[members].max(axis=0) + margin
            intruders += int(((candidate >= low) & (candidate <= high)).all(axis=1).sum()) - len(members)
        return float(max(width, 1.6 * height) * (1 + 0.5 * intruders))

    best = min((turned(degrees) for degrees in range(0, 180, 5)), key=awkwardness)
    best *= np.where(best[0] > best.mean(axis=0), -1, 1)
    return np.asarray(best - best.min(axis=0))


def _zone_margin(points: np.ndarray) -> float:
    gaps = np.linalg.norm(points[:, None] - points[None], axis=2)
    nearest = [row[row > 0].min() for row in gaps if row.any()]
    return max(1.0, 0.4 * float(np.median(nearest or [_USUAL_DISTANCE_M])))


def _zoned_plants(project: Project) -> tuple[Plant, ...]:
    points = np.array([element.position_m for element in project.elements] or [(0.0, 0.0)])
    margin = _zone_margin(points)
    zones = [plant.zone_m for plant in project.plants if plant.zone_m]
    free_x = float(points[:, 0].min())
    free_y = max([float(points[:, 1].max()), *(y + height for _, y, _, height in zones)]) + 2 * margin
    plants = []
    for plant in project.plants:
        members = np.array([e.position_m for e in project.elements if e.plant == plant.name])
        if plant.zone_m:
            zone = plant.zone_m
        elif len(members):
            before = margin * np.array([1, 1.6])  # names stand above their symbols
            (x, y), (width, height) = members.min(axis=0) - before, np.ptp(members, axis=0) + before + margin
            zone = (round(float(x), 1), round(float(y), 1), round(float(width), 1), round(float(height), 1))
        else:
            zone = (free_x, free_y, 4 * margin, 3 * margin)
            free_x += 5 * margin
        plants.append(plant.changed(zone_m=zone))
    return tuple(plants)
