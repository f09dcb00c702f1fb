"""Whether a drawing whose symbols have stayed in place would read much better if laid out afresh."""

from typing import NamedTuple

from wnstudio.drawing.layout.labels import segments
from wnstudio.drawing.network_scene import view_rect
from wnstudio.drawing.options import Room
from wnstudio.drawing.tables.table import counted
from wnstudio.drawing.view import View

_CROSSINGS_TO_A_LEFTWARD_PIPE = 2
_FEW_CROSSINGS = 6
"""Added on both sides of a ratio, so that one crossing in place of two is no great gain."""
_WORTH_IT = 1.25
_LARGE_ENOUGH = 1.1
"""Of the size that it was laid out for. A small drawing gains nothing by being larger still."""


class _Looks(NamedTuple):
    crossings: int
    leftward: int
    size: float

    @property
    def merit(self) -> float:
        tangle = _FEW_CROSSINGS + self.crossings + _CROSSINGS_TO_A_LEFTWARD_PIPE * self.leftward
        return self.size**2 / tangle


def _looks(view: View, room: Room) -> _Looks:
    pipes, rect = view.sheet.pipes.values(), view_rect(view)
    runs = [run for points in pipes for run in segments(points)]
    level, upright = [run for run in runs if run.width()], [run for run in runs if run.height()]
    return _Looks(
        sum(a.left() < b.x() < a.right() and b.top() < a.y() < b.bottom() for a in level for b in upright),
        sum(points[-1].x() < points[0].x() - 10 for points in pipes),
        min(_LARGE_ENOUGH, room[0] / rect.width(), room[1] / rect.height()),
    )


def gain_by_tidying(shown: View, fresh: View) -> str:
    """A sentence, or nothing if the gain is not worth moving the symbols for."""
    now, then = (_looks(view, fresh.options.room) for view in (shown, fresh))
    if then.merit < _WORTH_IT * now.merit:
        return ""
    fewer = {"crossing": now.crossings - then.crossings, "leftward pipe": now.leftward - then.leftward}
    spared = " and ".join(counted(count, thing) for thing, count in fewer.items() if count > 0)
    larger = then.size / now.size - 1
    gains = [f"remove {spared}"] * bool(spared) + [f"show it {larger:.0%} larger"] * (larger >= 0.05)
    return f"Laying this drawing out afresh would {', and '.join(gains)}."
