"""The limiting water composite curve of each contaminant."""

from wnstudio.drawing.plots.plot import DesignPlot
from wnstudio.drawing.tables.table import decimals_for, format_number, format_quantity
from wnstudio.network.composites import water_composite
from wnstudio.network.verifier import VerifiedDesign
from wnstudio.project.project import Project
from wnstudio.project.site import Site


def loaded_contaminants(project: Project) -> list[str]:
    return [
        name for name in project.contaminants if any(unit.load_kg_h.get(name) for unit in project.processes)
    ]


class WaterComposites(DesignPlot):
    def draw_design(self, project: Project, verified: VerifiedDesign) -> None:
        units, site = project.display_units, Site.of(project)
        load = units.measure("kg/h")
        names = [name for name in loaded_contaminants(project) if self.only is None or name in self.only]
        if not names:
            self.say("No process unit picks up a contaminant.")
        for name in names:
            curves = water_composite(site, verified, name)
            panel = self.add_panel(f"Load ({load.label})", "Concentration (ppm)", name, of=len(names))
            limiting = [(load.shown(amount), ppm) for amount, ppm in curves.limiting]
            panel.line(limiting, self.theme.hot, name="Limiting water")
            if curves.pinch and curves.least_flow_t_h:
                supply = [(load.shown(amount), ppm) for amount, ppm in curves.supply]
                flow = format_quantity(units, curves.least_flow_t_h, "t/h")
                panel.line(supply, self.theme.cold, name=f"Minimum supply, {flow}", is_dashed=True)
                x, ppm = load.shown(curves.pinch[0]), curves.pinch[1]
                name = f"Pinch at {format_number(round(ppm, max(2, decimals_for(ppm, 3))))} ppm"
                panel.line([(x, ppm), (x, 0)], self.theme.ink, name=name, width=1)
            panel.frame([0, limiting[-1][0]], [0, limiting[-1][1]], headroom=0.4)
