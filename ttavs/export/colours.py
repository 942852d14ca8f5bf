"""Pictures in the colours of video: BT.709, in video range."""

from typing import Any

import av
import numpy as np
from av.video.reformatter import ColorRange, Colorspace, VideoReformatter
from numpy.typing import NDArray

# Untagged video is shown in different colours by different players. 1 is BT.709, and also video range.
_TAGS = {"colorspace": 1, "color_primaries": 1, "color_trc": 1, "color_range": 1}


class Converter:
    def __init__(self, pixel_format: str) -> None:
        self._format, self._reformatter = pixel_format, VideoReformatter()

    def converted(self, rgba: NDArray[np.uint8]) -> av.VideoFrame:
        return self._reformatter.reformat(
            av.VideoFrame.from_numpy_buffer(rgba, "rgba"),
            format=self._format,
            dst_colorspace=Colorspace.ITU709,
            dst_color_range=ColorRange.MPEG,
            threads=1,
        )


def tag_colours(stream: Any) -> None:
    for tag, value in _TAGS.items():
        setattr(stream.codec_context, tag, value)
