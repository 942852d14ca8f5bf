"""KTX2 textures, in Basis Universal's ETC1S or UASTC."""

import struct

from PIL import Image

from ttavs.errors import InputError, MachineError

SIGNATURE = b"\xabKTX 20\xbb\r\n\x1a\n"
_LEVELS_AT = 80


def size_of(data: bytes) -> tuple[int, int]:
    width, height = struct.unpack_from("<II", data, 20)
    return width, height


def decode_ktx2(data: bytes, name: str) -> Image.Image:
    """Its largest level. The caller has checked `size_of` it."""
    try:
        import opengl_basisu
    except ImportError:
        raise MachineError(
            f"{name} is KTX2, and its decoder is not installed. On ARM Linux, `pip install opengl-basisu` builds it "
            "with a C++ compiler. Or export the model with PNG, JPEG or WebP textures."
        ) from None
    width, height = size_of(data)
    *_, unzipped_bytes = struct.unpack_from("<QQQ", data, _LEVELS_AT)
    if unzipped_bytes > (width + 3) * (height + 3):  # a block of 4 by 4 takes 16 bytes at most
        raise InputError(f"{name} is damaged (it holds more than its pixels need).")
    try:
        texels = opengl_basisu.open(data).transcode(opengl_basisu.Target.RGBA8).data
    except opengl_basisu.UnsupportedError:
        raise InputError(f"{name} is a KTX2 file that is neither ETC1S nor UASTC, as glTF asks.") from None
    except (ValueError, IndexError) as error:
        raise InputError(f"{name} is damaged or cut short ({error}).") from None
    picture = Image.fromarray(texels)
    return picture.convert("RGB") if texels[..., 3].min() == 255 else picture
