"""The site's logo, as both kinds of report file take it."""

import io
from dataclasses import dataclass
from functools import cache
from pathlib import Path

LARGEST_PIXELS = (1200, 300)


@dataclass(frozen=True)
class Logo:
    png: bytes
    width: int
    height: int


@cache
def logo(path: Path) -> Logo:
    """Reads a picture, and shrinks it to what the head of a page can use."""
    from PIL import Image

    with Image.open(path) as original:
        picture = original.convert("RGBA")
    picture.thumbnail(LARGEST_PIXELS)
    file = io.BytesIO()
    picture.save(file, "PNG")
    return Logo(file.getvalue(), picture.width, picture.height)
