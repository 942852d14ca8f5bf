"""Eyelashes."""

from collections.abc import Mapping

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from tools.head.face import Face
from ttavs.datatypes.arrays import Array
from ttavs.head.model import Part
from ttavs.rigging.geometry.meshes import encode_image, join_grids, make_part, unit


def lashes(face: Face, fields: Mapping[str, Array], scale: float) -> Part:
    """A curled strip on each upper lid, which follows its edge and swings down as the eye shuts."""
    grids, roots = [], []
    outward = np.array([0, 0.35, 0.7, 1])[:, None]
    for side, sign in (("l", 1), ("r", -1)):
        line = face.skin.lids[side][0][::sign][4::2]
        along = np.linspace(0, 1, len(line))
        length = scale * (2.5 + 4.2 * np.sin(np.pi * (0.08 + 0.62 * along)))
        forward = unit(np.column_stack([sign * (1.1 * along**2 - 0.1), 0 * along, 1 + 0 * along]))
        places = (
            face.skin.positions[line]
            + (outward * length)[..., None] * forward
            + ((0.56 * outward**2 - 0.2 * outward) * length)[..., None] * (0, 1, 0)
        )
        grids.append(np.dstack([places, *np.broadcast_arrays(along, outward, outward * length)]))
        roots.append(np.tile(line, len(outward)))
    vertices, triangles = join_grids(grids)
    root = np.concatenate(roots)
    morphs = {
        fap: field[root] * (1 + np.outer(vertices[:, 5], (0, 0.11, -0.16)) * ("close_t" in fap))
        for fap, field in fields.items()
        if "eyelid" in fap
    }
    return make_part(
        "lashes",
        "lashes",
        vertices[:, :3],
        triangles,
        morphs=morphs,
        attributes={"uv": vertices[:, 3:5]},
        images={"albedo": encode_image(_paint_lashes())},
        is_translucent=True,
        is_two_sided=True,
    )


def _paint_lashes() -> Array:
    rng, canvas = np.random.default_rng(7), Image.new("L", (1024, 256))
    pen = ImageDraw.Draw(canvas)
    for root in np.linspace(20, 1000, 120):
        tip = root + rng.normal(22, 14), rng.uniform(130, 255)
        pen.polygon([(root - 6, 0), (root + 6, 0), tip], fill=255)
    cover = ndimage.gaussian_filter(np.array(canvas) / 255, 3)[2::4, 2::4]
    return np.dstack([np.broadcast_to((0.08, 0.055, 0.05), (*cover.shape, 3)), cover])
