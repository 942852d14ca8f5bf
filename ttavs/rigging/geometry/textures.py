"""Users' pictures, and the parts that are painted with them."""

import warnings
from contextlib import suppress
from io import BytesIO
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageCms, ImageOps

from ttavs.datatypes.arrays import Array, Indices
from ttavs.errors import InputError, LimitError
from ttavs.head.document import read_bytes
from ttavs.head.model import Part
from ttavs.rigging.geometry.meshes import encoded, smooth_normals

_LARGEST_PHOTO, LARGEST_TEXTURE = 3000, 2048  # pixels a side that are kept
GAMMA = 2.2  # stands in for the sRGB curve, as in the painted shader
_FORMATS = "JPEG", "PNG", "HEIF", "AVIF", "WEBP", "TIFF", "BMP", "GIF", "TGA"
CLAY = np.array([0.78, 0.56, 0.44])  # for a mesh with no colour; linear
_UNPAINTED = Image.new("RGB", (2, 2), "white")


def read_picture(path: Path) -> Image.Image:
    """A photograph the right way up."""
    return ImageOps.exif_transpose(decode_picture(read_bytes(path), str(path), _LARGEST_PHOTO))


def decode_picture(data: bytes, name: str, largest: int = LARGEST_TEXTURE) -> Image.Image:
    """As sRGB, with alpha only if some of it is clear."""
    try:
        with warnings.catch_warnings(action="ignore"):
            picture = _opened(data)
            picture.draft(None, (largest // 2, largest // 2))
            picture.load()
    except Image.DecompressionBombError:
        raise LimitError(f"{name} has too many pixels. Make it smaller.") from None
    except (OSError, ValueError, SyntaxError, EOFError, RuntimeError) as error:
        is_unknown = isinstance(error, Image.UnidentifiedImageError)
        cause = "is not a JPEG, PNG, HEIC, WebP or TIFF picture" if is_unknown else f"is damaged or cut short ({error})"
        raise InputError(f"{name} {cause}.") from None
    info = picture.info | {"exif": picture.getexif().tobytes()}
    if picture.mode.startswith("I"):  # sixteen bits of grey, which `convert` would clip
        picture = Image.fromarray((np.asarray(picture) >> 8).astype(np.uint8))
    picture = picture.convert("RGBA" if picture.has_transparency_data else "RGB")
    picture.thumbnail((largest, largest), Image.Resampling.LANCZOS)
    if profile := info.get("icc_profile"):
        with suppress(ImageCms.PyCMSError):
            ImageCms.profileToProfile(picture, BytesIO(profile), ImageCms.createProfile("sRGB"), inPlace=True)
    picture = picture.convert("RGB") if np.asarray(picture)[..., 3:].min(initial=255) == 255 else picture
    picture.info = {"exif": info["exif"]}
    return picture


def _opened(data: bytes) -> Image.Image:
    from pi_heif import register_heif_opener

    register_heif_opener()
    return Image.open(BytesIO(data), formats=_FORMATS)


def pixels_in(data: bytes) -> int:
    """By its header. It is 0 for what `decode_picture` will refuse."""
    with (
        suppress(OSError, ValueError, SyntaxError, EOFError, RuntimeError, Image.DecompressionBombError),
        warnings.catch_warnings(action="ignore"),
    ):
        width, height = _opened(data).size
        return width * height
    return 0


def resized(picture: Image.Image, size: tuple[int, int]) -> Image.Image:
    """Band by band, since Pillow would blacken what is clear, and that would show as a fringe."""
    if picture.size == size:
        return picture
    return Image.merge(picture.mode, [band.resize(size, Image.Resampling.HAMMING) for band in picture.split()])


def flattened(picture: Image.Image) -> Image.Image:
    if picture.mode == "RGB":
        return picture
    return Image.alpha_composite(Image.new("RGBA", picture.size, "grey"), picture).convert("RGB")


def painted(
    name: str,
    positions: Array,
    triangles: Indices,
    picture: Image.Image | bytes | None,
    *,
    uv: ArrayLike = (0.5, 0.5),
    color: ArrayLike = (1.0, 1.0, 1.0),
    shading: float = 1.0,
    normals: Array | None = None,
) -> Part:
    """`color` is linear, and multiplies the picture. `positions` are kept as they are."""

    def each(values: ArrayLike, *width: int) -> Array:
        return np.array(np.broadcast_to(values, (len(positions), *width)), np.float32)

    return Part(
        name,
        "painted",
        each(positions, 3),
        triangles,
        each(smooth_normals(positions, triangles) if normals is None else normals, 3),
        each(1.0),
        attributes={"uv": each(uv, 2), "color": each(np.clip(color, 0, 1), 3), "shading": each(shading, 1)},
        images={"albedo": picture if isinstance(picture, bytes) else encoded(picture or _UNPAINTED)},
    )
