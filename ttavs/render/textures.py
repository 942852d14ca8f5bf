"""A head's images, made ready to be sampled. It needs no OpenGL."""

from io import BytesIO
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ttavs.head.model import Floats, Part
from ttavs.render.mesh import Mesh

# At these heights a texel is about a sample. Unsmoothed, a frame is 13% quicker and differs by 53 dB.
_UNSMOOTHED_HEIGHTS = range(900, 1500)
_SHARPER_SHARE = (
    0.35  # of a surface gets texels larger than its pixels; more blurs the hair's tips, less dots its fringe
)

Texels = NDArray[np.uint8]
"""`(height, width, 4)`"""


class Texture(NamedTuple):
    texels: Texels
    interpolation: str = "linear"


Textures = dict[tuple[Part, str], Texture]
"""By the part that stands for a batch, and the image's name in its shader."""


def whole_textures(mesh: Mesh, height: int | None = None) -> Textures:
    """For a picture that is `height` samples high, if that is fixed."""
    parts = [batch.like for batch in mesh.batches]
    files = {file for part in parts for file in part.images.values()}  # which parts may share
    texels = {file: np.asarray(Image.open(BytesIO(file)).convert("RGBA")) for file in files}
    unsmoothed = ("skin", "hair") if height in _UNSMOOTHED_HEIGHTS else ()
    return {
        (part, name): Texture(texels[file], "nearest" if part.shader in unsmoothed else "linear")
        for part in parts
        for name, file in part.images.items()
    }


def has_cut_outs(textures: Textures) -> bool:
    """Whether a solid surface is partly cut away by its image, as many avatars' hair is."""
    solid = (part for part, _ in textures if part.shader == "painted" and not part.is_translucent)
    return any(textures[part, "albedo"].texels[..., 3].min() < 128 for part in {*solid})


def shrunk_textures(mesh: Mesh, whole: Textures, places: Floats) -> Textures:
    """With no detail finer than a pixel, which would sparkle at one sample a pixel. This is quicker than mipmaps."""
    shrunk = {}
    for batch in (batch for batch in mesh.batches if batch.like.images):
        triangles = mesh.triangles[batch.triangles]
        wanted = _pixels_across(mesh.attributes["uv"][triangles], places[:2].T[triangles])
        for name in batch.like.images:
            texels = whole[batch.like, name].texels
            if name == "sphere":  # it does not lie on the surface
                shrunk[batch.like, name] = Texture(texels)
                continue
            width, height = np.clip(wanted, 1, texels.shape[1::-1]).round().astype(int).tolist()
            bands = Image.fromarray(texels).split()  # one by one, as the fourth is not always opacity
            smaller = [band.resize((width, height), Image.Resampling.HAMMING) for band in bands]
            shrunk[batch.like, name] = Texture(np.asarray(Image.merge("RGBA", smaller)))
    return shrunk


def _pixels_across(uvs: Floats, places: Floats) -> Floats:
    """How many pixels an image's width and height would span, typically. Both are `(triangles, 3, 2)`."""
    (u, v), (x, y) = ((corners[:, 1:] - corners[:, :1]).astype(float).T for corners in (uvs, places))
    areas = np.abs(x[0] * y[1] - x[1] * y[0]) + 1e-12
    slopes = [np.hypot(t[0] * y[1] - t[1] * y[0], t[0] * x[1] - t[1] * x[0]) / areas for t in (u, v)]
    return np.array(
        [1 / (np.quantile(slope, _SHARPER_SHARE, weights=areas, method="inverted_cdf") + 1e-9) for slope in slopes]
    )
