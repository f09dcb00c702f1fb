"""What a project holds for its drawings alone. None of it bears on a result."""

from typing import Annotated

from pydantic import Field, Strict

from wnstudio.project.fields import Point, Positive, Record, Text

MAX_IMAGE_BYTES = 20_000_000


class SiteDrawing(Record):
    """A picture under the site plan."""

    image_base64: Annotated[str, Strict(), Field(max_length=MAX_IMAGE_BYTES * 4 // 3 + 4)]
    """A PNG or JPEG file."""
    origin_m: Point = (0.0, 0.0)
    """Where its top left corner lies."""
    metres_per_pixel: Positive


Arrangement = dict[Text, dict[Text, Point]]
"""Where the user has dragged symbols and labels: by view, then by item. The drawing code makes the keys."""
