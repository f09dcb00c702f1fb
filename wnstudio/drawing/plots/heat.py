"""Plots of temperature against heat."""


from wnstudio.drawing.plots.plot import DesignPlot, Points
from wnstudio.drawing.tables.table import format_quantity
from wnstudio.network.composites import heat_composites
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project
from wnstudio.project.units import DisplayUnits

_NO_HEAT = "The design has no exchanger, heater or cooler."


def _shown(units: DisplayUnits, points: Points) -> Points:
    return [(units.measure("kW").shown(heat), units.measure("°C").shown(celsius)) for heat, celsius in points]


class CompositeCurves(DesignPlot):
    def draw_design(self, project: Project, verified: VerifiedDesign) -> None:
        if not verified.heat_transfers:
            self.say(_NO_HEAT)
            return
        units, curves = project.display_units, heat_composites(verified)
        panel = self.add_panel(f"Heat ({units.power})", f"Temperature ({units.temperature})")
        if curves.hot:
            panel.line(_shown(units, curves.hot), self.theme.hot, name="Water that is cooled")
        if curves.cold:
            panel.line(
                _shown(units, curves.cold), self.theme.cold, name="Water that is heated", is_dashed=True
            )
        xs, ys = zip(*_shown(units, curves.hot + curves.cold), strict=True)
        panel.frame([0, *xs], ys, headroom=0.15)
        if pinch := curves.pinch:
            (x, hot), (_, cold) = _shown(units, [(pinch.heat_kw, pinch.hot_c), (pinch.heat_kw, pinch.cold_c)])
            foot = min(ys) - 0.08 * (max(ys) - min(ys))
            panel.line([(x, hot), (x, foot)], self.theme.muted, is_dashed=True, width=1)
            panel.line([(x, hot), (x, cold)], self.theme.ink)
            hot_text, cold_text = (
                format_quantity(units, celsius, "°C") for celsius in (pinch.hot_c, pinch.cold_c)
            )
            gap = format_quantity(units, pinch.hot_c - pinch.cold_c, "K")
            panel.note(
                x, foot, f"Pinch: {hot_text} and {cold_text}, {gap} apart", (float(x > max(xs) / 2), 1)
            )


class ExchangerProfiles(DesignPlot):
    def draw_design(self, project: Project, verified: VerifiedDesign) -> None:
        units = project.display_units
        transfers = [item for item in verified.heat_transfers if self.only is None or item.name in self.only]
        if not transfers:
            self.say(_NO_HEAT)
        for item in transfers:
            title = f"{item.name}, approach {format_quantity(units, item.approach_k, 'K')}"
            panel = self.add_panel(f"Heat ({units.power})", units.temperature, title, of=len(transfers))
            hot = _shown(units, [(0, item.hot_outlet_c), (item.duty_kw, item.hot_inlet_c)])
            cold = _shown(units, [(0, item.cold_inlet_c), (item.duty_kw, item.cold_outlet_c)])
            panel.line(hot, self.theme.hot)
            panel.line(cold, self.theme.cold, is_dashed=True)
            for side, (line, colour) in enumerate(((cold, self.theme.cold), (hot, self.theme.hot))):
                for end, (x, y) in enumerate(line):
                    panel.note(x, y, f"{y:.1f}", (end, side), colour)
            low, high = cold[0][1], hot[1][1]
            panel.item.getAxis("bottom").setTickDensity(0.9)
            panel.frame([0, hot[1][0]], [low - 0.2 * (high - low), high], headroom=0.22)
