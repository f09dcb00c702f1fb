"""The steady state of something that water carries through a network of mixers."""

import math
from collections.abc import Mapping, Sequence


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
    """
    rows = [
        {j: k * share for j, share in row.items()} if k else {} for row, k in zip(shares, kept, strict=True)
    ]
    fresh = [1 - k if row else 1.0 for row, k in zip(rows, kept, strict=True)]
    values = list(added)
    readers: list[set[int]] = [set() for _ in rows]
    for i, row in enumerate(rows):
        row.pop(i, None)
        for j in row:
            readers[j].add(i)

    def eliminate(i: int) -> None:
        row = rows[i]
        pivot = fresh[i] + sum(row.values())
        if not pivot and values[i]:
            raise BuildsUp(i)
        value, own = (values[i] / pivot, fresh[i] / pivot) if pivot else (0.0, 1.0)
        values[i] = value
        for j in row:
            row[j] /= pivot or 1.0
            readers[j].remove(i)
        for reader in readers[i]:
            other = rows[reader]
            weight = other.pop(i)
            values[reader] += weight * value
            fresh[reader] += weight * own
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
        if not math.isfinite(values[i]):
            raise BuildsUp(i)
    return values
