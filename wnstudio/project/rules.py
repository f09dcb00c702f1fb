"""What a design may and may not do."""

from typing import Any, Literal

from wnstudio.project.fields import Amount, Count, Name, Positive, Record, Switch, described
from wnstudio.project.units import MONEY_ONCE

HeatExchange = Literal["same_site", "same_plant", "any_plant"]
HEAT_EXCHANGE_LABELS: dict[HeatExchange, str] = {
    "same_site": "At one site",
    "same_plant": "Within a plant",
    "any_plant": "Anywhere",
}


def _switch(label: str, help: str) -> Any:
    return described(label, "", help, kind="switch")


class Rules(Record):
    min_approach_k: Positive = described(
        "Minimum approach (ΔTmin)", "K", "At both ends of every exchanger, heater and cooler."
    )
    piping_cost: Switch = _switch("Piping cost", "Off: pipes are free and distances are not needed.")
    interplant_water: Switch = _switch(
        "Water between plants", "Off: water passes between plants only through a shared treatment unit."
    )
    heat_exchange: HeatExchange = described(
        "Exchanger sides",
        "",
        "Where the two sides of an exchanger may stand. Sides that stand apart pay for no pipe between them.",
        kind="choice",
        choices=HEAT_EXCHANGE_LABELS,
    )
    junctions: Switch = _switch("Junctions", "Off: streams meet only at units and exchangers.")
    local_recycle: Switch = _switch("Local recycle", "Off: no water returns straight to the unit it left.")
    dilution: Switch = _switch("Dilution", "Off: no freshwater goes to treatment or to the discharge unused.")
    forbidden: tuple[tuple[Name, Name], ...] = ()
    max_treatment_units: Count | None = described(
        "Maximum treatment units", "", "Empty: no limit.", kind="count", default=None
    )
    max_exchangers: Count | None = described(
        "Maximum exchangers",
        "",
        "Heaters and coolers count too. Empty: no limit.",
        kind="count",
        default=None,
    )
    min_pipe_flow_t_h: Amount | None = described(
        "Minimum pipe flow",
        "t/h",
        "A pipe carries at least this or is absent. Empty: no limit.",
        default=None,
    )
    max_freshwater_t_h: Amount | None = described(
        "Maximum freshwater", "t/h", "From all sources together. Empty: no limit.", default=None
    )
    max_investment: Amount | None = described(
        "Maximum investment", MONEY_ONCE, "For all that is built. Empty: no limit.", default=None, more=True
    )


DEFAULT_RULES = Rules(
    min_approach_k=10,
    piping_cost=True,
    interplant_water=True,
    heat_exchange="same_site",
    junctions=True,
    local_recycle=True,
    dilution=False,
)
