"""Invented sites with real units, heat streams, utilities and a network that stands, each around a design."""

from collections import defaultdict
from dataclasses import replace
from random import Random

import numpy as np

from wnstudio.network.assessment import assess
from wnstudio.network.design import Design, Exchanger, Junction, Pipe, StreamPipe, UtilityExchanger
from wnstudio.network.figures import standing_of
from wnstudio.network.standing import Installed, run_of
from wnstudio.network.verifier import DesignRejected, verify
from wnstudio.project.project import Project, new_project
from wnstudio.project.site import Site

FEATURES = ("ranges", "losses", "rejects", "discharges", "streams", "utilities", "existing", "budget")


def plant_around_a_design(seed, features=None):
    """A project that is feasible by construction, and its design. No solver has a part in either.

    The design comes first, with exchangers between waters and heat streams, in series and in parallel. Limits
    and rules are then drawn around it, many with nothing to spare. Without `features`, the seed picks them.
    """
    rng = Random(f"plant {seed}")
    chosen = {name for name in FEATURES if rng.random() < 0.55}
    plant = _Plant(rng, chosen if features is None else set(features))
    return plant.project(), plant.design


class _Plant:
    def __init__(self, rng, features):
        self.rng, self.features = rng, features
        self.spare = rng.choice(((1,), (1, 1, 1.3), (1, 2, 10), (1.2, 2)))
        self.fields = new_project().model_dump() | {"plants": [{"name": "North"}, {"name": "South"}]}
        self.fields["contaminants"] = self.contaminants = ("A", "B")[: rng.choice((0, 1, 1, 2, 2))]
        self.fields["rules"] |= {"heat_exchange": "any_plant", "dilution": True}
        self.fields["rules"] |= {"min_approach_k": rng.choice((1, 5, 10)), "piping_cost": rng.random() < 0.7}
        self.design = Design(())
        self._add_economics()
        if not self._has("streams", 0.2):
            self._add_water()
        if "streams" in features:
            self._add_streams()
        self.site = Site.of(self.project())
        earlier = [self.design]
        for number in range(rng.randint(3, 20)):
            self._try_a_piece(number)
            earlier.append(self.design)
        self._finish_streams()
        self._draw_limits()
        if "existing" in features:
            self._add_existing(rng.choice([*earlier, self.design]))
        self._tighten_rules()

    def project(self):
        return Project.model_validate(self.fields)

    def _some(self, chance, **fields):
        return {key: value for key, value in fields.items() if self.rng.random() < chance}

    def _has(self, feature, chance=0.6):
        return feature in self.features and self.rng.random() < chance

    def _each(self, *levels):
        return {c: self.rng.choice(levels) for c in self.contaminants}

    def _placed(self, name):
        position = (self.rng.randrange(300), self.rng.randrange(300))
        return {
            "name": name,
            "plant": self.rng.choice(("North", "North", "South", None)),
            "position_m": position,
        }

    def _add_economics(self):
        economics = self.fields["economics"]
        economics["hot_utility"] |= {"inlet_c": 260, "outlet_c": self.rng.choice((260, 250))}
        economics["cold_utility"] |= {"inlet_c": -8, "outlet_c": -5}
        economics["piping"] |= self._some(
            0.4, fixed_cost_per_m_y=5, pumping_cost_per_m_y=0.3, connection_cost_per_y=0
        )
        if "utilities" in self.features:
            law = {"fixed_cost_per_y": 3000, "area_cost_per_y": 400, "area_exponent": 0.8}
            steam = {"name": "LP steam", "kind": "hot", "inlet_c": 130, "outlet_c": 130, "cost_per_kw_y": 150}
            air = {"name": "Air", "kind": "cold", "inlet_c": 15, "outlet_c": 25, "cost_per_kw_y": 20}
            economics["more_utilities"] = [
                each | {"film_kw_m2_k": self.rng.choice((0.3, 5))} for each in (steam, air)
            ]
            for utility in self._utilities().values():
                utility |= self._some(0.5, exchanger=law, co2_kg_per_kwh=0.2)

    def _utilities(self):
        economics = self.fields["economics"]
        plain = {(side, None): economics[f"{side}_utility"] for side in ("hot", "cold")}
        return plain | {(each["kind"], each["name"]): each for each in economics["more_utilities"]}

    def _add_water(self):
        """Until the limits are drawn, each unit takes any water at any temperature."""
        rng, fields = self.rng, self.fields

        def taking(name):
            return self._placed(name) | {"min_temperature_c": 0}

        def passing(name):
            return taking(name) | self._some(0.6, outlet_temperature_c=rng.choice((25, 45, 70, 90)))

        fields["sources"] = [
            self._placed(f"S{k}")
            | {"temperature_c": rng.choice((12, 20, 70)), "cost_per_t": rng.choice((0.4, 1.2))}
            | {"concentration_ppm": self._each(0, 0, 10, 200)}
            for k in range(rng.randint(1, 2))
        ]
        fields["processes"] = [
            passing(f"P{k}") | {"load_kg_h": self._each(0.5, 2, 9), "flow_t_h": 1}
            for k in range(rng.randint(1, 3))
        ]
        fields["demands"] = [taking("D") | {"flow_t_h": 1}] * (rng.random() < 0.3)
        fields["treatments"] = [
            passing(f"T{k}")
            | {"removal": self._each(0, 0.8, 0.95, 1), "cost_per_t": 0.3}
            | {"capital_cost": 12000, "capital_exponent": 0.7}
            | ({"recovery": rng.choice((0.5, 0.75, 0.9))} if self._has("rejects", 0.8) else {})
            for k in range(rng.choice((0, 1, 1, 2)) or "rejects" in self.features)
        ]
        fields["discharge"], *fields["more_discharges"] = (
            self._placed(f"W{k}")
            | self._some(0.5, cost_per_t=rng.choice((0.2, 3)))
            | ({"cost_per_kg": self._each(0, 0.3)} if self._has("discharges") else {})
            for k in range(rng.randint(2, 3) if "discharges" in self.features else 1)
        )
        self._route_water()

    def _route_water(self):
        """Each outlet is split at random. Part of it always goes onward, so every loop has a purge."""
        rng, fields = self.rng, self.fields
        passed = rng.sample(units := fields["processes"] + fields["treatments"], len(units))
        sinks = [*fields["demands"], fields["discharge"], *fields["more_discharges"]]
        names = [unit["name"] for unit in passed + sinks]
        splits, lost = {}, {}
        for number, unit in enumerate(passed):
            name, recovery = unit["name"], unit.get("recovery", 1)
            lost[name] = (
                rng.choice((0.1, 0.7, -0.2)) if "load_kg_h" in unit and self._has("losses", 0.7) else 0
            )
            for outlet, share in ((name, recovery - lost[name]), (f"{name}.reject", 1 - recovery)):
                weights = {rng.choice(names): rng.uniform(0.2, 0.6) for _ in range(rng.choice((0, 0, 1)))}
                weights[rng.choice(names[number + 1 :])] = 1.0
                total = sum(weights.values())
                splits |= {(number, outlet, to): share * w / total for to, w in weights.items() if share}
        fed = {to for number, _, to in splits if names.index(to) > number}
        needing = names[: len(passed) + len(fields["demands"])]
        flows = {
            (rng.choice(fields["sources"])["name"], name): rng.choice((2, 5, 20, 20, 60))
            for name in needing
            if name not in fed or rng.random() < 0.4
        }
        matrix = np.eye(len(names))
        for (number, _, to), share in splits.items():
            matrix[names.index(to), number] -= share
        inflows = np.linalg.solve(
            matrix, [sum(f for (_, to), f in flows.items() if to == n) for n in names]
        ).tolist()
        flows |= {(outlet, to): share * inflows[number] for (number, outlet, to), share in splits.items()}
        for unit, flow in zip(passed + sinks, inflows, strict=True):
            unit |= {"flow_t_h": flow} if "flow_t_h" in unit else {}
            unit |= {"water_loss_t_h": share * flow} if (share := lost.get(unit["name"])) else {}
        self.design = Design(tuple(Pipe(*ends, flow) for ends, flow in flows.items()))

    def _add_streams(self):
        rng, streams = self.rng, []
        for k in range(rng.randint(1, 4)):
            kind = rng.choice(("hot", "hot", "cold"))
            low = rng.choice((50, 80, 140) if kind == "hot" else (10, 30, 60))
            ends = [low, low + rng.choice((0, 25, 90))][:: -1 if kind == "hot" else 1]
            streams.append(
                self._placed(f"Q{k}")
                | {
                    "kind": kind,
                    "inlet_c": ends[0],
                    "outlet_c": ends[1],
                    "optional": k > 0 and rng.random() < 0.4,
                }
                | {"duty_kw": rng.choice((150, 800, 3000)), "film_kw_m2_k": rng.choice((0.2, 1, 4))}
            )
        self.fields["heat_streams"] = streams
        whole = tuple(StreamPipe(*[stream["name"]] * 3, 1.0) for stream in streams)
        self.design = replace(self.design, stream_pipes=whole)

    def _with_node(self, design, node, side):
        """Puts a node into a pipe, or beside it. Gives the design, the node's place and a fitting duty."""
        rng, streams = self.rng, self.site.heat_streams
        pipes = [*design.pipes, *(p for p in design.stream_pipes if side in (None, streams[p.stream].kind))]
        if not pipes:
            return None
        pipe, part = rng.choice(pipes), rng.choice((1, 1, 0.4))
        key, amount = ("pipes", "flow_t_h") if isinstance(pipe, Pipe) else ("stream_pipes", "share")
        taken, left = (getattr(pipe, amount) * share for share in (part, 1 - part))
        new = [replace(pipe, **{end: node, amount: taken}) for end in ("target", "source")]
        new += [replace(pipe, **{amount: left})] * (part < 1)
        design = replace(design, **{key: (*(p for p in getattr(design, key) if p is not pipe), *new)})
        if key == "stream_pipes":
            return design, pipe.stream, taken * streams[pipe.stream].duty_kw * rng.uniform(0.2, 0.7)
        near = [end for end in (pipe.source, pipe.target) if end in self.site.places]
        return design, rng.choice(near * 3 + self.site.places), taken * rng.uniform(3, 35)

    def _try_a_piece(self, number):
        rng, kind = self.rng, self.rng.choice(["exchangers"] * 6 + ["heaters", "coolers", "junctions"])
        name = f"{kind[0].upper()}{number}"
        sides = {"heaters": {name: "cold"}, "coolers": {name: "hot"}, "junctions": {name: None}}
        design, places, duties = self.design, [], []
        for node, side in sides.get(kind, {f"{name}.hot": "hot", f"{name}.cold": "cold"}).items():
            if (found := self._with_node(design, node, side)) is None:
                return
            design, places, duties = found[0], [*places, found[1]], [*duties, found[2]]
        if kind == "exchangers":
            piece = Exchanger(name, min(duties), *places)
        elif kind == "junctions":
            piece = Junction(name, *places)
        else:
            side = "hot" if kind == "heaters" else "cold"
            utility = rng.choice([key[1] for key in self.site.utilities if key[0] == side])
            piece = UtilityExchanger(name, *duties, *places, utility)
        self._keep_if_sound(replace(design, **{kind: (*getattr(design, kind), piece)}))

    def _keep_if_sound(self, design):
        """A heat stream may still be short of its duty."""
        found = assess(self.site, design)
        short = {
            (name,) for name, each in found.stream_states.items() if each.passed < 1 and name == each.stream
        }
        is_mild = all(5 < state.outlet_c < 150 for state in found.states.values())
        if is_mild and all(fault.elements in short for fault in found.faults):
            self.design = design

    def _finish_streams(self):
        """A heater or cooler takes what is left of each duty that must be met."""
        for name, stream in self.site.heat_streams.items():
            design, state = self.design, assess(self.site, self.design).stream_states[name]
            if stream.optional:
                if name not in design.carried_streams().values():
                    pipes = tuple(pipe for pipe in design.stream_pipes if pipe.stream != name)
                    self.design = replace(design, stream_pipes=pipes)
                continue
            node, kind = f"End of {name}", "coolers" if stream.kind == "hot" else "heaters"
            pipes = [replace(p, target=node) if p.target == name else p for p in design.stream_pipes]
            piece = UtilityExchanger(node, stream.duty_kw - state.duty_kw, name)
            pipes.append(StreamPipe(name, node, name, 1.0))
            self.design = replace(
                design, stream_pipes=tuple(pipes), **{kind: (*getattr(design, kind), piece)}
            )

    def _eased(self, figure):
        return figure * self.rng.choice(self.spare)

    def _draw_limits(self):
        verified, fields = verify(self.site, self.design), self.fields
        for source in fields["sources"]:
            if state := verified.states.get(source["name"]):
                source |= self.rng.choice(({}, {}, {"max_flow_t_h": self._eased(state.flow_t_h)}))
        discharges = [*filter(None, [fields["discharge"]]), *fields["more_discharges"]]
        for unit in [*fields["processes"], *fields["demands"], *fields["treatments"], *discharges]:
            if (state := verified.states.get(unit["name"])) is None:
                unit |= self._some(0.5, max_flow_t_h=0) if "discharges" in self.features else {}
                continue
            unit["max_inlet_ppm"] = self._some(0.8, **{c: self._eased(x) for c, x in state.inlet_ppm.items()})
            if unit in discharges:
                self._limit_discharge(unit, state)
            else:
                self._limit_temperature(unit, state)
            if "load_kg_h" in unit and self.contaminants:
                unit["max_outlet_ppm"] = {c: self._eased(ppm) for c, ppm in state.outlet_ppm.items()}
                unit |= self.rng.choice(
                    ({}, {"flow_t_h": None}, {"flow_t_h": None, "max_flow_t_h": self._eased(state.flow_t_h)})
                )
        used = {(use.side, use.name): use.duty_kw for use in verified.utilities}
        for key, utility in self._utilities().items():
            utility |= {"max_kw": self._eased(used.get(key, 0))} if self._has("utilities", 0.5) else {}

    def _limit_temperature(self, unit, state):
        del unit["min_temperature_c"]
        if self._has("ranges", 0.7):
            low, high = (state.inlet_c + sign * self.rng.choice((0, 3, 20)) for sign in (-1, 1))
            both = {"min_temperature_c": max(low, 0), "max_temperature_c": high}
            unit |= self._some(0.7, **both) or both
        else:
            unit["temperature_c"] = state.inlet_c

    def _limit_discharge(self, unit, state):
        unit |= self.rng.choice(
            ({}, {"temperature_c": state.inlet_c}, {"max_temperature_c": state.inlet_c + self._eased(2) - 2})
        )
        if "discharges" in self.features:
            loads = {c: self._eased(state.flow_t_h * ppm / 1000) for c, ppm in state.inlet_ppm.items()}
            unit |= self._some(0.5, max_flow_t_h=self._eased(state.flow_t_h), max_load_kg_h=loads)

    def _add_existing(self, earlier):
        """An earlier state of the design stands, with parts that are too small, just right, or ample."""
        rng, assessed = self.rng, assess(self.site, earlier)
        self.fields["existing"] = existing = standing_of(assessed).model_dump()
        for pipe in existing["pipes"]:
            pipe["max_flow_t_h"] = rng.choice((None, None, 1.5 * pipe["flow_t_h"], 0.6 * pipe["flow_t_h"]))
        for piece in existing["exchangers"] + existing["heaters"] + existing["coolers"]:
            piece["area_m2"] = rng.choice((None, *(piece["area_m2"] * factor for factor in (0.5, 1, 1.4))))
        for unit in self.fields["treatments"]:
            unit["existing_flow_t_h"] = (
                assessed.states[unit["name"]].flow_t_h * rng.choice((0, 0.5, 1, 2)) or None
            )
        site, spare = Site.of(self.project()), defaultdict(list)
        for ends, run in Installed.of(site).runs.items():
            spare[run].append(ends)
        places, pipes = {node.name: node.at for node in self.design.equipment_nodes()}, []
        for pipe in self.design.pipes:
            ends = (pipe.source, pipe.target)
            old = spare[run_of(site, places, ends)]
            old.sort(key=lambda each, ends=ends: each == ends)
            pipes.append(replace(pipe, reuses=old.pop() if old and rng.random() < 0.9 else None))
        self.design = replace(self.design, pipes=tuple(pipes))

    def _tighten_rules(self):
        """Each rule that the design happens to keep may be set."""
        rng, fields = self.rng, self.fields
        site = Site.of(self.project())
        verified, inlets = verify(site, self.design), [name for name, u in site.units.items() if u.has_inlet]
        for unit in fields["treatments"]:
            unit["takes_freshwater"] = self._has("rejects")
        stricter = [{"heat_exchange": "same_plant"}, {"heat_exchange": "same_site"}]
        stricter += [{key: False} for key in ("interplant_water", "junctions", "local_recycle", "dilution")]
        stricter += [{"forbidden": [(rng.choice([*site.outlets]), rng.choice(inlets))]}] if inlets else []
        stricter.append(self._some(0.2, max_exchangers=len(verified.heat_transfers), min_pipe_flow_t_h=1))
        stricter.append(self._some(0.2, max_freshwater_t_h=self._eased(verified.freshwater_t_h)))
        for change in stricter:
            before, fields["rules"] = (
                fields["rules"],
                fields["rules"] | (change if rng.random() < 0.8 else {}),
            )
            try:
                verify(Site.of(self.project()), self.design)
            except DesignRejected:
                fields["rules"] = before
        if "budget" in self.features:
            fields["rules"]["max_investment"] = self._eased(verified.investment)
