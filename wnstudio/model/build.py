"""M1–M3 over any superstructure."""

from wnstudio.model.existing import Retrofit
from wnstudio.model.logic import WholeNetwork
from wnstudio.model.superstructure import Superstructure
from wnstudio.model.total_cost import add_total_cost
from wnstudio.model.water import add_water_network
from wnstudio.project.site import Site


def design_model(site: Site, structure: Superstructure) -> Retrofit:
    """M1–M3 for a caller that fixes the binaries and closes pipes itself. It needs no big M on flows."""
    b = Retrofit(site, structure)
    _add_network(b)
    add_total_cost(b)
    return b


def whole_model(site: Site, structure: Superstructure, flow_cap_t_h: float) -> WholeNetwork:
    """The M1–M3 MINLP."""
    b = WholeNetwork(site, structure)
    _add_network(b)
    b.add_logic(flow_cap_t_h)
    add_total_cost(b)
    return b


def _add_network(b: Retrofit) -> None:
    add_water_network(b)
    b.add_exchangers()
    b.add_existing()
