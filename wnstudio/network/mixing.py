"""The steady state of something that water carries through a network of mixers."""

import math
from collections.abc import Mapping, Sequence

_ROUNDING = 1e-9
"""A loop whose purge outweighs its concentrating by less than this share has no purge."""


class BuildsUp(ArithmeticError):
    """Something is added to a loop that it cannot leave. The argument is a node of that loop."""


def steady_outlets(
    shares: Sequence[Mapping[int, float]], kept: Sequence[float], added: Sequence[float]
) -> list[float]:
    """Solves outlet[i] = kept[i] · Σ shares[i][j] · outlet[j] + added[i] at all nodes i.

    `shares[i][j]` is the share of node i's water that comes from j, so a row adds up to 1 or is empty.

    This is sparse Gaussian elimination, least connected nodes first, so the work grows about as the network
    does. As in Grassmann, Taksar and Heyman's method for Markov chains, a pivot is the sum of all that does
    not come round again, never 1 less all that does. Without subtraction, a trace beside a brine and the
    purge of a huge recycle keep all their digits, and clean water stays exactly clean.

    A node that concentrates water has `kept` above 1. What such nodes add is summed apart, and is the one
    thing that a pivot has subtracted. A pivot that this wipes out is a loop with no way out.
    """
    rows = [
        {j: k * share for j, share in row.items()} if k else {} for row, k in zip(shares, kept, strict=True)
    ]
    fresh = [max(1 - k, 0.0) if row else 1.0 for row, k in zip(rows, kept, strict=True)]
    thickening = [max(k - 1, 0.0) if row else 0.0 for row, k in zip(rows, kept, strict=True)]
    trapped: dict[int, list[int]] = {}
    values = list(added)
    readers: list[set[int]] = [set() for _ in rows]
    for i, row in enumerate(rows):
        row.pop(i, None)
        for j in row:
            readers[j].add(i)

    def eliminate(i: int) -> None:
        row = rows[i]
        pivot = fresh[i] + sum(row.values()) - thickening[i]
        for j in row:
            readers[j].remove(i)
        if pivot <= _ROUNDING * thickening[i]:
            if values[i]:
                raise BuildsUp(i)
            # It stays clean, unless one of its feeders turns out not to be.
            trapped[i] = list(row)
            row.clear()
            pivot, fresh[i], thickening[i] = 1.0, 1.0, 0.0
        values[i] = value = values[i] / pivot
        own, thicker = fresh[i] / pivot, thickening[i] / pivot
        for j in row:
            row[j] /= pivot
        for reader in readers[i]:
            other = rows[reader]
            weight = other.pop(i)
            values[reader] += weight * value
            fresh[reader] += weight * own
            thickening[reader] += weight * thicker
            for j, share in row.items():
                if j != reader:
                    other[j] = other.get(j, 0.0) + weight * share
                    readers[j].add(reader)

    order: list[int] = []
    waiting, most_fill = list(range(len(rows))), 1
    while waiting:
        later = []
        for i in waiting:
            if len(rows[i]) * len(readers[i]) > most_fill:
                later.append(i)
            else:
                eliminate(i)
                order.append(i)
        waiting, most_fill = later, 2 * most_fill
    for i in reversed(order):
        for j, share in rows[i].items():
            values[i] += share * values[j]
        if not math.isfinite(values[i]) or (i in trapped and any(values[j] for j in trapped[i])):
            raise BuildsUp(i)
    return values
