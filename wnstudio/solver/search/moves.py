"""The changes of structure that the search tries. A move keeps water balanced; the solver mends the rest."""

from collections.abc import Callable

from wnstudio.project.site import Site
from wnstudio.solver.drafts.change import Change
from wnstudio.solver.drafts.standing import is_retrofit
from wnstudio.solver.drafts.traits import has_heat, uses_junctions
from wnstudio.solver.search import heat_moves, matching_moves, retrofit_moves, water_moves

Move = Callable[[Change], bool]
"""Returns False where it does not apply."""


def keep(change: Change) -> bool:
    """The new pipes that the solve is offered, at scattered costs, are the change."""
    return True


def moves_for(site: Site) -> dict[Move, float]:
    """The moves that can gain anything on this site, and how often to try each."""
    moves: dict[Move, float] = {
        water_moves.close_pipe: 3.0 if site.units else 1.0,
        water_moves.cross_pipes: 2.5 if site.units else 0.5,
        keep: 0.7 if site.units else 0.1,
    }
    if site.of_kind("process"):
        moves[water_moves.rechain_unit] = 0.5 if has_heat(site) else 2.0
        moves[water_moves.flood_unit] = 1.0
    if site.of_kind("treatment"):
        moves[water_moves.change_treatment] = (
            min(2.0, 0.7 * len(site.of_kind("treatment"))) if has_heat(site) else 3.0
        )
    if has_heat(site):
        moves |= {
            heat_moves.add_utility: 1.0,
            heat_moves.drop_transfer: 1.5,
            heat_moves.replace_transfer: 1.5,
            heat_moves.move_to_other_stream: 1.2,
        }
        moves[heat_moves.add_exchanger] = 2.0 * site.heat_recovery
        moves[heat_moves.add_paying_exchanger] = 3.0 * site.heat_recovery
        moves[heat_moves.merge_transfers] = 1.0
        moves[heat_moves.share_end] = 1.0 * (site.heat_recovery and bool(site.units))
        moves[heat_moves.branch_exchanger] = 3.0 * site.heat_recovery
    if has_heat(site) and site.economics.more_utilities:
        moves[heat_moves.change_utility] = 1.0
    if has_heat(site) and site.heat_recovery:
        moves |= {matching_moves.rematch: 2.0, matching_moves.swap_partners: 1.0}
        if site.heat_streams:
            moves |= {matching_moves.rematch: 4.0, matching_moves.rearrange: 2.0}
    if uses_junctions(site):
        moves |= {
            water_moves.add_junction: 1.0,
            water_moves.add_headers: 1.5,
            water_moves.drop_junctions: 1.0,
        }
    if site.rules.piping_cost and site.units and (has_heat(site) or uses_junctions(site)):
        moves[water_moves.relocate] = 2.0
    return moves | _retrofit_moves(site)


def _retrofit_moves(site: Site) -> dict[Move, float]:
    moves: dict[Move, float] = {retrofit_moves.hold_at_capacity: 1.5} if is_retrofit(site) else {}
    if site.rules.max_investment and has_heat(site) and site.heat_recovery:
        moves[retrofit_moves.add_thrifty_exchanger] = 5.0
    if site.existing and has_heat(site):
        moves |= {retrofit_moves.revive_piece: 2.0, retrofit_moves.use_idle_piece: 2.0}
        moves[retrofit_moves.repipe_piece] = 1.5
    if site.existing and site.units and site.rules.piping_cost:
        moves[retrofit_moves.close_new_pipe] = 2.0
    if site.existing and uses_junctions(site):
        moves |= dict.fromkeys(
            (retrofit_moves.reopen_pipe, retrofit_moves.tap_old_pipes, retrofit_moves.join_old_pipe), 1.5
        )
    return moves
