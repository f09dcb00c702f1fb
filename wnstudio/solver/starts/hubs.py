"""A start in which water meets at one place, with one pipe out to each unit and one back.

Pipes within a place are short, so a solver can then mix and split freely. Good networks often look like this,
and changing one pipe at a time does not lead to them.
"""

from random import Random

import numpy as np

from wnstudio.solver.drafts.draft import Draft, Spot
from wnstudio.solver.drafts.terrain import Terrain


def through_hubs(terrain: Terrain, draft: Draft, rng: Random, by_plant: bool, gather: bool = True) -> Draft:
    """With a hub in each plant, or one for all. A central unit is the likeliest.

    Unless it is to `gather` there, equipment stays, and draws the hub to where most of it stands.
    """
    draft, near = draft.copy(), terrain.same_plant | (not by_plant)
    piped = {node for arc in draft.flows for node in arc}
    piped |= {spot.at for spot in draft.spots.values()}
    used = np.array([name in piped for name in terrain.names])
    luck = np.array([rng.lognormvariate(0, 0.15) for _ in terrain.names])
    if not gather:
        luck /= 1 + np.bincount(terrain.places(draft, list(draft.spots)), minlength=len(luck))
    remoteness = np.where(terrain.is_host & used, luck * ((terrain.metres * near) @ used), np.inf)
    choices = np.where(near, remoteness, np.inf)
    hubs = {
        name: terrain.names[row.argmin()]
        for name, row in zip(terrain.names, choices, strict=True)
        if row.min() < np.inf
    }
    for node, spot in draft.spots.items() if gather else ():
        if not any(draft.spots[side].on_stream for side in draft.sides(node)):
            draft.move(node, hubs.get(spot.at, spot.at))
    for name, hub in hubs.items():
        for pipes_of in (draft.into, draft.out_of):
            if name != hub and (pipes := pipes_of(name)):
                draft.detour(pipes, draft.add(Spot("junction", hub)))
    return draft
