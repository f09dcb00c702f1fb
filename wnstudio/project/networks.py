"""A network as a project holds it: the one that stands today. It is data, and need not hold or balance."""

from pydantic import ConfigDict, Field

from wnstudio.project.fields import Amount, Fraction, Name, Record


class _Link(Record):
    model_config = ConfigDict(populate_by_name=True, serialize_by_alias=True)

    source: Name = Field(alias="from")
    target: Name = Field(alias="to")


class StandingPipe(_Link):
    flow_t_h: Amount
    max_flow_t_h: Amount | None = None

    @property
    def capacity_t_h(self) -> float:
        return self.flow_t_h if self.max_flow_t_h is None else self.max_flow_t_h


class StandingStreamPipe(_Link):
    stream: Name
    share: Fraction


class StandingExchanger(Record):
    name: Name
    duty_kw: Amount
    hot_at: Name
    cold_at: Name
    area_m2: Amount | None = None


class StandingUtilityExchanger(Record):
    name: Name
    duty_kw: Amount
    at: Name
    utility: Name | None = None
    area_m2: Amount | None = None


class StandingJunction(Record):
    name: Name
    at: Name


class StandingNetwork(Record):
    pipes: tuple[StandingPipe, ...] = ()
    stream_pipes: tuple[StandingStreamPipe, ...] = ()
    exchangers: tuple[StandingExchanger, ...] = ()
    heaters: tuple[StandingUtilityExchanger, ...] = ()
    coolers: tuple[StandingUtilityExchanger, ...] = ()
    junctions: tuple[StandingJunction, ...] = ()
