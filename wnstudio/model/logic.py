"""The constraints that tie the binaries to flows and duties. The search settles these itself."""

from wnstudio.model.bans import Ban, rule_bans
from wnstudio.model.base import SKIP, Expression, total
from wnstudio.model.costs import has_fixed_pipe_cost
from wnstudio.model.existing import Retrofit
from wnstudio.model.superstructure import Match


class WholeNetwork(Retrofit):
    def add_logic(self, flow_cap_t_h: float) -> None:
        """`flow_cap_t_h` is the big M of Eq. 22: no node may carry more."""
        rules, flow = self.site.rules, self.scales.flow_t_h
        self.flow_cap_t_h = flow_cap_t_h
        self.bans = rule_bans(self.site, {name: stage.at for name, stage in self.stages.items()})
        treatments = [unit.name for unit in self.site.of_kind("treatment")]
        countable = self.structure.pipes if rules.min_pipe_flow_t_h or has_fixed_pipe_cost(self.site) else ()
        for variable in (*self.model.flow.values(), *self.model.throughput.values()):
            variable.setub(min(variable.ub, flow_cap_t_h) if variable.has_ub() else flow_cap_t_h)

        self.binary("in_use", [*treatments, *self.all_stages])
        self.binary("laid", countable)
        self.binary("marked", [(k, node) for k, ban in enumerate(self.bans) for node in sorted(ban.through)])
        self.constrain(flow_if_in_use, [*treatments, *self.stages], flow)
        self.constrain(least_treated_flow, treatments, flow)
        self.constrain(treatment_count, [0])
        self.constrain(duty_if_exists, self.transfers, self.scales.duty_kw)
        self.constrain(falling_temperature, self.transfers_in, self.scales.kelvin)
        self.constrain(exchanger_count, [0])
        self.constrain(no_junction, [name for name in self.all_stages if not self._may_join(name)])
        self.constrain(flow_if_laid, countable, flow)
        self.constrain(least_pipe_flow, countable, flow)
        self.constrain(
            banned_water, [(k, *arc) for k in range(len(self.bans)) for arc in self.structure.pipes], flow
        )
        between = [arc for arc in self.structure.branches if self.stream_stages.keys() >= set(arc)]
        self.binary("routed", between)
        self.variable("rank", self.stream_stages, 1.0, (0.0, len(self.stream_stages)))
        self.constrain(share_if_in_use, self.stream_stages)
        self.constrain(share_if_routed, between)
        self.constrain(no_loop, between)

    def _may_join(self, stage: str) -> bool:
        """An existing heater or cooler cannot serve as a junction."""
        return self.site.rules.junctions and not (
            stage in self.standing and self.all_stages[stage].has_utility
        )


def flow_if_in_use(b: WholeNetwork, node: str) -> Expression:
    """Eq. 22."""
    return b.model.throughput[node] <= b.flow_cap_t_h * b.model.in_use[node]


def least_treated_flow(b: WholeNetwork, unit: str) -> Expression:
    return b.model.throughput[unit] >= b.site.units[unit].min_flow_t_h * b.model.in_use[unit]


def treatment_count(b: WholeNetwork, _: int) -> Expression:
    """Eq. 21."""
    selected = [b.model.in_use[unit.name] for unit in b.site.of_kind("treatment")]
    most = b.site.rules.max_treatment_units
    return total(selected) <= most if selected and most is not None else SKIP


def duty_if_exists(b: WholeNetwork, hot: str, cold: str, interval: int) -> Expression:
    """Eqs. A.18 to A.20."""
    largest_kw = min(
        b.flow_cap_t_h * b.site.economics.kw_per_t_h_k * b.gamma_k
        if stage in b.stages
        else b.site.heat_streams[b.stream_stages[stage].at].duty_kw
        for stage in b.stages_of(Match(hot, cold, interval))
    )
    return b.model.duty_kw[hot, cold, interval] <= largest_kw * b.model.exists[hot, cold, interval]


def falling_temperature(b: WholeNetwork, stage: str, interval: int) -> Expression:
    """Eqs. A.14 to A.17."""
    return b.section_change(stage, interval) >= 0


def exchanger_count(b: WholeNetwork, _: int) -> Expression:
    most = b.site.rules.max_exchangers
    return total(b.model.exists.values()) <= most if b.transfers and most is not None else SKIP


def no_junction(b: WholeNetwork, stage: str) -> Expression:
    """With junctions off, a stage carries a stream only if it has an exchanger, a heater or a cooler."""
    transfers = [transfer for section in b.sections[stage] for transfer in b.transfers_in[section]]
    return b.model.in_use[stage] <= total(b.model.exists[transfer] for transfer in transfers)


def share_if_in_use(b: WholeNetwork, stage: str) -> Expression:
    return b.model.stage_share[stage] <= b.model.in_use[stage]


def share_if_routed(b: WholeNetwork, source: str, target: str) -> Expression:
    return b.model.share[source, target] <= b.model.routed[source, target]


def no_loop(b: WholeNetwork, source: str, target: str) -> Expression:
    """Miller, Tucker and Zemlin's: the rank rises along each branch of a heat stream, so none comes round."""
    slack = (len(b.stream_stages) + 1) * (1 - b.model.routed[source, target])
    return b.model.rank[target] >= b.model.rank[source] + 1 - slack


def flow_if_laid(b: WholeNetwork, source: str, target: str) -> Expression:
    return b.model.flow[source, target] <= b.flow_cap_t_h * b.model.laid[source, target]


def least_pipe_flow(b: WholeNetwork, source: str, target: str) -> Expression:
    return (
        b.model.flow[source, target] >= (b.site.rules.min_pipe_flow_t_h or 0.0) * b.model.laid[source, target]
    )


def banned_water(b: WholeNetwork, number: int, source: str, target: str) -> Expression:
    """A marked node may hold banned water, and so feeds only other marked nodes, never a target."""
    ban: Ban = b.bans[number]
    if source not in ban.origins | ban.through or target not in ban.targets | ban.through:
        return SKIP
    source_marked = 1 if source in ban.origins else b.model.marked[number, source]
    target_marked = 0 if target in ban.targets else b.model.marked[number, target]
    return b.model.flow[source, target] <= b.flow_cap_t_h * (1 - source_marked + target_marked)
