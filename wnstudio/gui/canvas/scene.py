"""Where everything lies on the canvas, in pixels, and what lies under a point."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF

from wnstudio.drawing.fonts import drawing_font
from wnstudio.gui.canvas.viewport import Viewport
from wnstudio.gui.state.layout import Layout
from wnstudio.gui.state.selection import Key, PlantKey
from wnstudio.network.costs import Stream
from wnstudio.network.verifier import VerifiedDesign

SYMBOL_WIDTH, SYMBOL_HEIGHT = 58, 34
TITLE_HEIGHT = 20
REACH = 5
LONGEST_NAME = 170
_SHORTENED_NAMES = (100, 70)
DETAILED_FROM_SIZE = 0.6
_NAMED_FROM_SIZE = 0.4
Handle = tuple[int, int]
"""A corner or side of a zone: −1, 0 or 1 across and down."""
HANDLES: tuple[Handle, ...] = tuple((x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y)


@dataclass(frozen=True)
class Link:
    """All pipes from one site to another, largest first."""

    line: QLineF
    streams: list[Stream]

    @property
    def key(self) -> tuple[str, str]:
        return self.streams[0].source, self.streams[0].target

    @property
    def flow_t_h(self) -> float:
        return sum(stream.flow_t_h for stream in self.streams)


def handle_point(zone: QRectF, handle: Handle) -> QPointF:
    return zone.center() + QPointF(handle[0] * zone.width() / 2, handle[1] * zone.height() / 2)


def grown(rect: QRectF, by: float) -> QRectF:
    return rect.adjusted(-by, -by, by, by)


def _touches(line: QLineF, point: QPointF) -> bool:
    along = QPointF.dotProduct(point - line.p1(), line.p2() - line.p1()) / max(line.length() ** 2, 1e-9)
    return QLineF(line.pointAt(min(max(along, 0), 1)), point).length() <= REACH


@dataclass(frozen=True)
class SiteScene:
    layout: Layout
    viewport: Viewport
    design: VerifiedDesign | None = None

    def symbol_at(self, centre: QPointF) -> QRectF:
        width, height = (side * self.viewport.symbol_size for side in (SYMBOL_WIDTH, SYMBOL_HEIGHT))
        return QRectF(centre.x() - width / 2, centre.y() - height / 2, width, height)

    @cached_property
    def symbols(self) -> dict[str, QRectF]:
        elements = self.layout.shown.elements
        return {e.name: self.symbol_at(self.viewport.pixel(e.position_m)) for e in elements if e.position_m}

    @cached_property
    def rejects(self) -> dict[str, QRectF]:
        """The tag of each reject outlet, under the right end of its unit."""
        size, tags = self.viewport.symbol_size, {}
        for unit in self.layout.shown.treatments:
            if unit.reject and (symbol := self.symbols.get(unit.name)):
                tags[unit.reject] = QRectF(symbol.right() - 6 * size, symbol.bottom(), 40 * size, 15 * size)
        return tags

    @cached_property
    def zones(self) -> dict[str, QRectF]:
        return {p.name: self.viewport.rect(p.zone_m) for p in self.layout.shown.plants if p.zone_m}

    def title_of(self, plant: str) -> QRectF:
        zone = self.zones[plant]
        width = QFontMetricsF(drawing_font(12, True)).horizontalAdvance(plant) + 14
        return QRectF(zone.left(), zone.top() - TITLE_HEIGHT, min(width, zone.width()), TITLE_HEIGHT)

    @cached_property
    def name_font(self) -> QFont:
        return drawing_font(12 if self.viewport.symbol_size > 0.8 else 10, True)

    @cached_property
    def names(self) -> dict[str, tuple[str, QRectF]]:
        """The text and place of each name: in its symbol, or above it, cut so as to cover no other."""
        if self.viewport.symbol_size < _NAMED_FROM_SIZE:
            return {}
        metrics, names = QFontMetricsF(self.name_font), {}
        above: list[QRectF] = []
        for name, symbol in self.symbols.items():
            for room in (LONGEST_NAME, *_SHORTENED_NAMES):
                text = metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, room)
                width, height = metrics.horizontalAdvance(text) + 4, metrics.height()
                rect = QRectF(symbol.center().x() - width / 2, symbol.top() - height - 5, width, height)
                if width <= 0.9 * symbol.width():
                    names[name] = text, symbol
                    break
                if not any(map(rect.intersects, above)):
                    above.append(rect)
                    names[name] = text, rect
                    break
        return names

    @cached_property
    def equipment(self) -> list[tuple[str, QRectF]]:
        """Kinds and places, in a row under the element where each stands."""
        if self.design is None or self.viewport.symbol_size < DETAILED_FROM_SIZE:
            return []
        side, standing, row = 15 * self.viewport.symbol_size, Counter[str](), []
        design = self.design.design
        items = [(item.hot_at, "exchanger") for item in design.exchangers]
        items += [(item.at, "heater") for item in design.heaters] + [
            (item.at, "cooler") for item in design.coolers
        ]
        for at, kind in items:
            if host := self.symbols.get(at):
                row.append(
                    (kind, QRectF(host.left() + standing[at] * (side + 2), host.bottom() + 3, side, side))
                )
                standing[at] += 1
        return row

    def line_between(self, source: str, target: str, aside: float = 0) -> QLineF:
        line = QLineF(
            (self.symbols.get(source) or self.rejects[source]).center(), self.symbols[target].center()
        )
        length = max(line.length(), 1e-9)
        return line.translated(-line.dy() / length * aside, line.dx() / length * aside)

    @cached_property
    def links(self) -> list[Link]:
        if self.design is None:
            return []
        between: dict[tuple[str, str], list[Stream]] = defaultdict(list)
        for stream in sorted(self.design.streams, key=lambda stream: -stream.flow_t_h):
            source, target = self.design.states[stream.source].at, self.design.states[stream.target].at
            if source != target and source in self.symbols and target in self.symbols:
                between[stream.source if stream.source in self.rejects else source, target].append(stream)
        aside = 9 * self.viewport.symbol_size
        return [
            Link(self.line_between(a, b, aside if (b, a) in between else 0), streams)
            for (a, b), streams in between.items()
        ]

    @cached_property
    def bans(self) -> dict[tuple[str, str], QLineF]:
        pairs, aside = self.layout.shown.rules.forbidden, 14 * self.viewport.symbol_size
        drawn = [(a, b) for a, b in pairs if a in self.symbols or a in self.rejects]
        return {(a, b): self.line_between(a, b, aside * (a in self.symbols)) for a, b in drawn if a != b}

    def element_at(self, point: QPointF) -> str | None:
        areas = (*reversed(self.symbols.items()), *((name, rect) for name, (_, rect) in self.names.items()))
        return next((name for name, rect in areas if grown(rect, 2).contains(point)), None)

    def outlet_at(self, point: QPointF) -> str | None:
        return next(
            (name for name, tag in self.rejects.items() if tag.contains(point)), self.element_at(point)
        )

    def key_at(self, point: QPointF) -> Key | None:
        """A zone counts only at its title and its edge."""
        if name := self.element_at(point):
            return name
        for pair, line in (*self.bans.items(), *((link.key, link.line) for link in self.links)):
            if _touches(line, point):
                return pair
        for plant, zone in self.zones.items():
            on_edge = grown(zone, REACH).contains(point) and not grown(zone, -REACH).contains(point)
            if on_edge or self.title_of(plant).contains(point):
                return PlantKey(plant)
        return None

    def handle_at(self, plant: str, point: QPointF) -> Handle | None:
        near = (h for h in HANDLES if QLineF(handle_point(self.zones[plant], h), point).length() <= REACH + 3)
        return next(near, None)

    def keys_within(self, band: QRectF) -> list[Key]:
        plants = [PlantKey(name) for name, zone in self.zones.items() if band.contains(zone)]
        return [*plants, *(name for name, rect in self.symbols.items() if band.intersects(rect))]
