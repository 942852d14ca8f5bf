"""What a picture shows: which head, how large, from where, and against what."""

import os
import re
from dataclasses import dataclass, field
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from ttavs.errors import InputError, LimitError
from ttavs.options import PictureOptions

if TYPE_CHECKING:
    from PIL import Image

VIEW_TURNS_DEGREES = {"front": 0.0, "side": -80.0}
SMALLEST_SIDE, LARGEST_SIZE = 16, (3840, 2160)
BACKGROUND, TRANSPARENT = "#e3e9f0", "transparent"


def _parse_size(size: str) -> tuple[int, int]:
    written = re.fullmatch(r"\s*(\d{1,6})\s*[x×*]\s*(\d{1,6})\s*", size.lower())
    if written is None:
        raise InputError(f'Write the size as WIDTHxHEIGHT, such as 1280x720, not "{size[:40]}".')
    return int(written[1]), int(written[2])


@dataclass(frozen=True)
class Look(PictureOptions):
    """The picture's options, with who is shown. The size may be given as written, and the background as a path."""

    head: Path | None = None
    framing: Literal["head", "body"] = field(default="head", kw_only=True)  # that of the speech

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.size, str):
            object.__setattr__(self, "size", _parse_size(self.size))
        object.__setattr__(self, "background", str(self.background) if self.background else None)
        is_pair = isinstance(self.size, tuple | list) and len(self.size) == 2
        if not is_pair or not all(isinstance(side, Integral) and side >= SMALLEST_SIDE for side in self.size):
            raise InputError(f"A size is a width and a height of at least {SMALLEST_SIDE} pixels, not {self.size!r}.")
        if max(self.size) > LARGEST_SIZE[0] or min(self.size) > LARGEST_SIZE[1]:
            raise LimitError("A picture of {}x{} is over the limit of {}x{}.".format(*self.size, *LARGEST_SIZE))
        self.background_rgba()

    def check_even(self) -> None:
        if any(side % 2 for side in self.size):
            even = "x".join(str(side + side % 2) for side in self.size)
            raise InputError(f"Browsers play H.264 only with an even width and height. Try {even}.")

    def opaque(self) -> "Look":
        if self.background == TRANSPARENT:
            raise InputError("Only .webm and a .png still can have a transparent background.")
        return self

    def background_rgba(self) -> tuple[float, ...]:
        """Clear, if a picture is to show through."""
        colour = colour_named(self.background or BACKGROUND)
        if colour is None and not os.path.isfile(self.background or ""):  # noqa: PTH113 (it never raises)
            raise InputError(
                f'The background is a colour such as "white" or "#00b140", or a picture file, not "{self.background}".'
            )
        return colour or (0.0, 0.0, 0.0, 0.0)

    def backdrop(self) -> "Image.Image | None":
        """The background picture, cropped to fill the frame."""
        from PIL import Image, ImageOps

        if self.background is None or colour_named(self.background):
            return None
        try:
            with Image.open(self.background) as picture:
                filled = ImageOps.fit(ImageOps.exif_transpose(picture).convert("RGBA"), self.size)
        except (OSError, ValueError, Image.DecompressionBombError) as error:
            raise InputError(f"Cannot use {self.background} as a background: {error}.") from None
        return Image.alpha_composite(Image.new("RGBA", filled.size, BACKGROUND), filled)


def colour_named(name: str) -> tuple[float, ...] | None:
    from PIL import ImageColor

    try:
        return (0.0,) * 4 if name == TRANSPARENT else (*(part / 255 for part in ImageColor.getrgb(name)[:3]), 1.0)
    except ValueError:
        return None
