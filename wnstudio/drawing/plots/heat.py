"""Plots of temperature against heat."""

import math

from wnstudio.drawing.plots.plot import DesignPlot, Points
from wnstudio.drawing.tables.heat import utility_name
from wnstudio.drawing.tables.table import decimals_for, estimate, format_number, format_quantity
from wnstudio.drawing.text import PLAIN, elided, text_width
from wnstudio.network.composites import grand_composite, heat_composites
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project
from wnstudio.project.site import Site
from wnstudio.project.units import DisplayUnits

_AXES_PX = 80
NO_HEAT = "The design has no exchanger, heater or cooler."


def _shown(units: DisplayUnits, points: Points) -> Points:
    return [(units.measure("kW").shown(heat), units.measure("°C").shown(celsius)) for heat, celsius in points]


class CompositeCurves(DesignPlot):
    def draw_design(self, project: Project, verified: VerifiedDesign) -> None:
        if not verified.heat_transfers:
            self.say(NO_HEAT)
            return
        units, curves = project.display_units, heat_composites(verified)
        panel = self.add_panel(f"Heat ({units.power})", f"Temperature ({units.temperature})")
        if curves.hot:
            panel.line(_shown(units, curves.hot), self.theme.hot, name="Hot composite")
        if curves.cold:
            panel.line(_shown(units, curves.cold), self.theme.cold, name="Cold composite", is_dashed=True)
        xs, ys = zip(*_shown(units, curves.hot + curves.cold), strict=True)
        panel.frame([0, *xs], ys, headroom=0.3)
        if pinch := curves.pinch:
            [(x, hot)] = _shown(units, [(pinch.heat_kw, pinch.hot_c)])
            foot = min(ys) - 0.1 * (max(ys) - min(ys))
            hot_text, cold_text = (format_quantity(units, each, "°C") for each in (pinch.hot_c, pinch.cold_c))
            panel.line(
                [(x, hot), (x, foot)], self.theme.ink, name=f"Pinch at {hot_text} and {cold_text}", width=1
            )


class GrandComposite(DesignPlot):
    def draw_design(self, project: Project, verified: VerifiedDesign) -> None:
        if not verified.heat_transfers:
            self.say(NO_HEAT)
            return
        units, approach = project.display_units, project.rules.min_approach_k
        title = f"Net heat flow ({units.power}), at ΔTmin {format_quantity(units, approach, 'K')}"
        panel = self.add_panel(title, f"Shifted temperature ({units.temperature})")
        curve = _shown(units, grand_composite(verified, approach))
        panel.line(curve, self.theme.ink)
        duties = {(use.side, use.name): use.duty_kw for use in verified.utilities}
        levels = []
        for side, sign, colour in (("hot", -1, self.theme.hot), ("cold", 1, self.theme.cold)):
            own = [(key, utility) for key, utility in Site.of(project).utilities.items() if key[0] == side]
            # Those nearest to the pinch take the first of the heat.
            start = 0.0
            for key, utility in sorted(own, key=lambda each: -sign * each[1].inlet_c):
                duty, shift = duties.get(key, 0.0), sign * approach / 2
                ends = [(start, utility.outlet_c + shift), (start + duty, utility.inlet_c + shift)]
                name, amount = utility_name(*key), estimate(units, duty, "kW") if duty else "not used"
                label = f"{name}, {amount}"
                if text_width(label) > self.width() / 3:
                    label = f"{elided(name, self.width() / 3)}\n{amount}"
                levels.append((_shown(units, ends), colour, label))
                start += duty
        xs, ys = zip(*curve, *(point for line, *_ in levels for point in line), strict=True)
        right, below = max(xs) or 1.0, -math.inf
        # The labels stand clear of the curve, in room that is added to the axis, and a line apart.
        texts = [label.split("\n") for *_, label in levels]
        tallest = max(map(len, texts)) * PLAIN.line_height
        spacing = 1.3 * (max(ys) - min(ys)) * tallest / max(100, self.height() - _AXES_PX)
        for line, colour, label in sorted(levels, key=lambda each: each[0][1][1]):
            level = line[1][1]
            panel.line([(0, level), (right, level)], colour, is_dashed=True, width=0.6)
            if line[1][0] > line[0][0]:
                panel.line(line, colour, width=3.5)
            below = max(level, below + spacing)
            panel.note(right, below, label, (0, 0.5), colour)
        labelled = max(text_width(text) for lines in texts for text in lines) / max(
            1, self.width() - _AXES_PX
        )
        panel.frame([0, right / (1 - min(0.5, labelled))], [*ys, below])


class ExchangerProfiles(DesignPlot):
    def draw_design(self, project: Project, verified: VerifiedDesign) -> None:
        units = project.display_units
        transfers = [item for item in verified.heat_transfers if self.only is None or item.name in self.only]
        if not transfers:
            self.say(NO_HEAT)
        for item in transfers:
            title = f"{item.name}, approach {format_quantity(units, item.approach_k, 'K')}"
            panel = self.add_panel(f"Heat ({units.power})", units.temperature, title, of=len(transfers))
            hot = _shown(units, [(0, item.hot_outlet_c), (item.duty_kw, item.hot_inlet_c)])
            cold = _shown(units, [(0, item.cold_inlet_c), (item.duty_kw, item.cold_outlet_c)])
            panel.line(hot, self.theme.hot)
            panel.line(cold, self.theme.cold, is_dashed=True)
            for side, (line, colour) in enumerate(((cold, self.theme.cold), (hot, self.theme.hot))):
                for end, (x, y) in enumerate(line):
                    panel.note(x, y, f"{y:.1f}", (1 - end, 0.25 + 0.5 * side), colour)
            duty = hot[1][0]
            panel.item.getAxis("bottom").setTicks(
                [[(0, "0"), (duty, format_number(duty, decimals_for(duty, 3)))]]
            )
            panel.frame(
                [-0.32 * duty, 1.3 * duty], [1.08 * cold[0][1] - 0.08 * hot[1][1], hot[1][1]], headroom=0.12
            )
