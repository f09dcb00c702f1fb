"""Counts what makes a drawing hard to read, from its finished geometry alone."""

from itertools import combinations, pairwise

from PySide6.QtCore import QRectF


def pieces(points):
    return [QRectF(a, b).normalized() for a, b in pairwise(points)]


def crossings(pipes):
    """Of pipes given as lists of points. Any two straight pieces that cross count once."""
    all_pieces = [piece for points in pipes for piece in pieces(points)]
    level = [(p.left(), p.right(), p.top()) for p in all_pieces if not p.height()]
    upright = [(p.top(), p.bottom(), p.left()) for p in all_pieces if not p.width()]
    return sum(
        left < x < right and top < y < bottom for left, right, y in level for top, bottom, x in upright
    )


def backward(sheet):
    """The pipes that end to the left of their start."""
    return [link.key for link, points in sheet.pipes.items() if points[-1].x() < points[0].x() - 10]


def overlaps(sheet):
    """Each pair of things that lie on each other, small print included.

    A pipe may cross another, and breaks off for its own number.
    """
    things = [("symbol", name, rect) for name, rect in sheet.symbols.items()]
    things += [("hub", end, port.rect) for end, port in sheet.ports.items() if port.kind == "hub"]
    things += [("label", label.id, label.rect) for label in sheet.labels]
    things += [("number", link.key, rect) for link, rect in sheet.numbers.items()]
    lines = [(link.key, piece) for link, points in sheet.pipes.items() for piece in pieces(points)]
    found = [(a[:2], b[:2]) for a, b in combinations(things, 2) if a[2].intersects(b[2])]
    for key, piece in lines:
        assert not (piece.width() and piece.height()), f"{key} runs aslant"
        stroke = piece.adjusted(-1, 0, 1, 0) if piece.height() else piece.adjusted(0, -1, 0, 1)
        found += [
            (("pipe", key), (kind, name))
            for kind, name, rect in things
            if stroke.intersects(rect) and (kind, name) != ("number", key)
        ]
    for (a, one), (b, other) in combinations(lines, 2):
        shared = one.adjusted(-1, -1, 1, 1).intersected(other.adjusted(-1, -1, 1, 1))
        if a != b and max(shared.width(), shared.height()) > 2:
            found.append((("pipe", a), ("pipe", b)))
    return found
