"""The prices from which pipes are sized. They reach a design's cost only through the piping cost law."""

from typing import Annotated

from pydantic import Field

from wnstudio.project.fields import Amount, Exponent, Positive, Record, described


class PipeEconomics(Record):
    """The defaults are the paper's, for carbon steel (section 4.1.10)."""

    pipe_price_per_m: Positive = described(
        "Pipe price",
        "per m",
        "Installed, with valves and fittings, scaled to a bore of 1 m.",
        default=1476.67,
    )
    price_exponent: Exponent = described(
        "Bore exponent", "", "The price grows with the bore to this power.", default=0.55
    )
    maintenance: Annotated[Positive, Field(le=1)] = described(
        "Maintenance", "0 to 1", "The share of the price that is spent again each year.", default=0.05
    )
    electricity_per_kwh: Positive = described("Electricity price", "per kWh", "For the pumps.", default=0.067)
    pump_efficiency: Annotated[Positive, Field(le=1)] = described(
        "Pump efficiency", "0 to 1", "Of pump and motor together.", default=0.6
    )
    roughness_mm: Annotated[Amount, Field(le=3)] = described(
        "Roughness", "mm", "Of the pipe wall: 0.045 for carbon steel, 0.0015 for plastic.", default=0.045
    )
