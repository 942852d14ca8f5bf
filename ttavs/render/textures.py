"""A head's images, made ready to be sampled. It needs no OpenGL."""

from io import BytesIO
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ttavs.head.model import Floats
from ttavs.render.mesh import Mesh

# At these heights a texel is about a sample. Unsmoothed, a frame is 13% quicker and differs by 53 dB.
_UNSMOOTHED_HEIGHTS = range(900, 1500)
_TEXELS_PER_PIXEL = 1.0

Texels = NDArray[np.uint8]
"""`(height, width, 4)`"""


class Texture(NamedTuple):
    texels: Texels
    interpolation: str = "linear"


Textures = dict[bytes, Texture]
"""By the image's file, which parts may share."""


def whole_textures(mesh: Mesh, height: int | None = None) -> Textures:
    """For a picture that is `height` samples high, if that is fixed."""
    shaders = {image: batch.like.shader for batch in mesh.batches for image in batch.like.images.values()}
    return {
        image: Texture(
            np.asarray(Image.open(BytesIO(image)).convert("RGBA")),
            "nearest" if shader in ("skin", "hair") and height in _UNSMOOTHED_HEIGHTS else "linear",
        )
        for image, shader in shaders.items()
    }


def shrunk_textures(mesh: Mesh, whole: Textures, places: Floats) -> Textures:
    """With no detail finer than a pixel, which would sparkle at one sample a pixel. This is quicker than mipmaps."""
    shrunk = {}
    for image, (texels, _) in whole.items():
        triangles = np.vstack([mesh.triangles[b.triangles] for b in mesh.batches if image in b.like.images.values()])
        wanted = _TEXELS_PER_PIXEL * _pixels_across(mesh.attributes["uv"][triangles], places[:2].T[triangles])
        width, height = np.clip(wanted, 1, texels.shape[1::-1]).round().astype(int).tolist()
        bands = Image.fromarray(texels).split()  # one by one, as the fourth is not always opacity
        smaller = [band.resize((width, height), Image.Resampling.HAMMING) for band in bands]
        shrunk[image] = Texture(np.asarray(Image.merge("RGBA", smaller)))
    return shrunk


def _pixels_across(uvs: Floats, places: Floats) -> Floats:
    """How many pixels an image's width and height would span, typically. Both are `(triangles, 3, 2)`."""
    (u, v), (x, y) = ((corners[:, 1:] - corners[:, :1]).astype(float).T for corners in (uvs, places))
    areas = np.abs(x[0] * y[1] - x[1] * y[0]) + 1e-12
    slopes = [np.hypot(t[0] * y[1] - t[1] * y[0], t[0] * x[1] - t[1] * x[0]) / areas for t in (u, v)]
    return np.array([1 / (np.quantile(slope, 0.5, weights=areas, method="inverted_cdf") + 1e-9) for slope in slopes])
