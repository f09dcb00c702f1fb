"""Places on the canvas for what the project does not place. They are for show until the user draws."""

from collections.abc import Collection
from dataclasses import dataclass

from wnstudio.drawing.placement import placed
from wnstudio.gui.state.document import Change
from wnstudio.project import edits, plan_edits
from wnstudio.project.project import Project


@dataclass(frozen=True)
class Layout:
    project: Project
    shown: Project
    """With a position for each element and a zone for each plant."""
    undecided: set[str]
    """Elements whose place is only a suggestion, although a distance depends on it."""

    @classmethod
    def of(cls, project: Project, earlier: "Layout | None" = None) -> "Layout":
        """Suggestions stay as they were in `earlier`, unless the distances that they follow have changed."""
        drawn = project
        if earlier and earlier.project.distances_m == project.distances_m:
            placed_by_hand = {element.name for element in earlier.project.elements if element.position_m}
            drawn = plan_edits.adopt_layout(project, earlier.shown, placed_by_hand).changed(
                plants=project.plants
            )
            if any(element.position_m is None for element in drawn.elements):
                drawn = project
        return cls(project, placed(drawn), plan_edits.lacking_distances(project))

    def applied(self, change: Change, touched: Collection[str] = ()) -> Project:
        """Makes a change to what is shown, and keeps the suggested positions that decide no distance."""
        after = change(plan_edits.adopt_layout(self.project, self.shown, self.undecided - set(touched)))
        # A zone that was never drawn goes on following its units, so none of them can leave it by a move.
        suggested = zip(self.project.plants, self.shown.plants, strict=True)
        floating = {shown.name for own, shown in suggested if own.zone_m is None and shown in after.plants}
        members = {e.name: e.plant for e in self.project.elements if e.plant in floating}
        plants = [plant.changed(zone_m=None) if plant.name in floating else plant for plant in after.plants]
        elements = (
            e.changed(plant=members[e.name]) if e.plant is None and e.name in members else e
            for e in after.elements
        )
        return edits.with_elements(after.changed(plants=plants), elements)

    def previewed(self, change: Change, touched: Collection[str] = ()) -> "Layout":
        after = self.applied(change, touched)
        return Layout(after, plan_edits.adopt_layout(after, self.shown), self.undecided - set(touched))

    def with_members(self, elements: Collection[str], plants: Collection[str]) -> set[str]:
        return {e.name for e in self.project.elements if e.name in elements or e.plant in plants}
