"""What a project holds for its drawings alone. None of it bears on a result."""

from collections.abc import Mapping
from typing import Annotated, TypeVar

from pydantic import Field, Strict

from wnstudio.project.fields import Point, Positive, Record, Text

MAX_IMAGE_BYTES = 20_000_000

_Value = TypeVar("_Value")


class SiteDrawing(Record):
    """A picture under the site plan."""

    image_base64: Annotated[str, Strict(), Field(max_length=MAX_IMAGE_BYTES * 4 // 3 + 4)]
    """A PNG or JPEG file."""
    origin_m: Point = (0.0, 0.0)
    """Where its top left corner lies."""
    metres_per_pixel: Positive


Arrangement = dict[Text, dict[Text, Point]]
"""Where the user has dragged symbols and labels: by view, then by item. The drawing code makes the keys.

A view is "KIND" or "KIND:PLANT". An item is "plant:PLANT", "symbol:NODE", "label:NODE" or "pipe:FROM\\nTO";
the tag for a node beyond the view has "\\nin" or "\\nout" after the node. Once a symbol of a flowsheet is
dragged, "kept:NODE" holds where each of the others stood, and "network:HASH" says in which network.
"""


def arranged_after_renaming_element(arrangement: Arrangement, old: str, new: str) -> Arrangement:
    def renamed(item: str) -> str:
        kind, colon, rest = item.partition(":")
        names = rest.split("\n")
        nodes = {"pipe": 2, "symbol": 1, "kept": 1, "label": 1}.get(kind, 0)
        return kind + colon + "\n".join([new if x == old else x for x in names[:nodes]] + names[nodes:])

    return {view: _rekeyed(items, {x: renamed(x) for x in items}) for view, items in arrangement.items()}


def arranged_after_renaming_plant(arrangement: Arrangement, old: str, new: str) -> Arrangement:
    titles = {f"plant:{old}": f"plant:{new}"}
    views = {view: view.removesuffix(old) + new for view in arrangement if view.partition(":")[2] == old}
    return _rekeyed({view: _rekeyed(items, titles) for view, items in arrangement.items()}, views)


def _rekeyed(entries: Mapping[str, _Value], new_keys: Mapping[str, str]) -> dict[str, _Value]:
    """A renamed entry replaces one that an earlier bearer of the name left behind."""
    moved = {new_keys[key]: value for key, value in entries.items() if new_keys.get(key, key) != key}
    return {key: value for key, value in entries.items() if new_keys.get(key, key) == key} | moved
