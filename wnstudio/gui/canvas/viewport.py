"""Which part of the site the canvas shows, and at what scale."""

import math
from dataclasses import dataclass, replace

from PySide6.QtCore import QPointF, QRectF, QSize

from wnstudio.project.plan_edits import Position, Zone
from wnstudio.project.project import Project

_SCALES = (1e-4, 200.0)
_SNAP_PIXELS = 9
_ROOM_FOR_A_SYMBOL = 72
_FIT_MARGIN = 44


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20 … that is at least `least`."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least)


def _bounded(scale: float) -> float:
    return min(max(scale, _SCALES[0]), _SCALES[1])


@dataclass(frozen=True)
class Viewport:
    left_m: float = -20.0
    top_m: float = -20.0
    scale: float = 1.0
    """Pixels to a metre."""
    full_size_scale: float = 0.7
    """Below this scale symbols shrink, so that they stay apart."""

    def pixel(self, position: Position) -> QPointF:
        return QPointF((position[0] - self.left_m) * self.scale, (position[1] - self.top_m) * self.scale)

    def rect(self, zone: Zone) -> QRectF:
        corner = self.pixel(zone[:2])
        return QRectF(corner.x(), corner.y(), zone[2] * self.scale, zone[3] * self.scale)

    def position(self, pixel: QPointF) -> Position:
        return self.left_m + pixel.x() / self.scale, self.top_m + pixel.y() / self.scale

    @property
    def symbol_size(self) -> float:
        return min(1.0, max(0.16, self.scale / self.full_size_scale))

    def grid_step_m(self, metres_per_unit: float) -> float:
        return round_step(_SNAP_PIXELS / self.scale / metres_per_unit) * metres_per_unit

    def panned(self, pixels: QPointF) -> "Viewport":
        left, top = self.position(-pixels)
        return replace(self, left_m=left, top_m=top)

    def zoomed(self, factor: float, fixed: QPointF) -> "Viewport":
        (x, y), scale = self.position(fixed), _bounded(self.scale * factor)
        return replace(self, left_m=x - fixed.x() / scale, top_m=y - fixed.y() / scale, scale=scale)


def fitted(shown: Project, size: QSize, also: Zone | None = None) -> Viewport:
    positions = [element.position_m for element in shown.elements if element.position_m]
    zones = [zone for zone in (*(plant.zone_m for plant in shown.plants), also) if zone]
    corners = [corner for x, y, w, h in zones for corner in ((x, y), (x + w, y + h))]
    if not positions and not corners:
        return Viewport()
    xs, ys = zip(*positions, *corners, strict=True)
    width, height = max(xs) - min(xs), max(ys) - min(ys)
    room_x, room_y = (max(side - 2 * _FIT_MARGIN, _FIT_MARGIN) for side in (size.width(), size.height()))
    scale = _bounded(min(room_x / max(width, 1e-9), room_y / max(height, 1e-9))) if width or height else 1.0
    apart = set(positions)
    gaps = [min(math.dist(a, b) for b in apart if b != a) for a in apart] if len(apart) > 1 else []
    return Viewport(
        min(xs) + (width - size.width() / scale) / 2,
        min(ys) + (height - size.height() / scale) / 2,
        scale,
        _ROOM_FOR_A_SYMBOL / max(sorted(gaps)[len(gaps) // 4], 1e-3) if gaps else 0.7 * scale,
    )
