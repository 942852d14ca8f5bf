"""Single poses, and sheets of them."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from PIL import Image, ImageDraw

from expressions import BASIC, ArmGesture, Pose, Repertoire
from ssml_ext import MarkupError, suggestion
from ttavs.animation import still
from ttavs.animation.standing import still_body
from ttavs.body.figure import Figure
from ttavs.datatypes.arrays import Array
from ttavs.errors import InputError
from ttavs.head.model import Head
from ttavs.inputs.expressions import expression_pose
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.text.cells import Anchor
from ttavs.text.elements import Elements
from visemes import VISEMES

# Left, top, right and bottom of the face, as shares of a square picture.
FACE_CROP = (0.2, 0.17, 0.8, 0.83)


def pose(
    viseme: str = "sil",
    expression: str = "neutral",
    intensity: float = 1.0,
    *,
    face: str = "",
    repertoire: Repertoire | None = None,
    figure: Figure | None = None,
) -> Array:
    """The `(68,)` FAPs of a viseme under an expression. `face` is a `<face>` tag's attributes, or whole tags.

    With a `figure` its BAPs follow: at rest, or at the stroke of a gesture among those tags.
    """
    name = viseme.strip().lower().replace("ü", "v")
    if name not in VISEMES:
        raise InputError(f'Unknown viseme "{viseme}".{suggestion(name, VISEMES)} The visemes are: {" ".join(VISEMES)}.')
    repertoire = repertoire or Repertoire()
    acts = [expression_pose(expression, intensity, repertoire), *_acts_in(face.strip(), intensity, repertoire)]
    poses = [act if isinstance(act, Pose) else act.face for act in acts]
    faps = still([each for each in poses if each], VISEMES[name])
    gesture = _gesture_among(acts, has_body=figure is not None)
    return np.append(faps, still_body(figure, gesture)) if figure else faps


def _gesture_among(acts: Sequence[Pose | ArmGesture], *, has_body: bool) -> ArmGesture | None:
    gestures = [act for act in acts if isinstance(act, ArmGesture)]
    if not gestures:
        return None
    if not has_body:
        raise InputError(f'The gesture "{gestures[0].name}" needs arms. Set the option framing to "body".')
    if len(gestures) > 1:
        raise InputError(f"A still shows one gesture of the arms, not {len(gestures)}.")
    if not gestures[0].keys:
        raise InputError(f'In a still, the gesture "{gestures[0].name}" needs a value, as in value="3".')
    return gestures[0]


def _acts_in(face: str, intensity: float, repertoire: Repertoire) -> Iterator[Pose | ArmGesture]:
    if face and not face.startswith("<"):
        quoted = re.sub(r"""=\s*([^\s"'“‘]+)""", r'="\1"', face)  # a shell may have taken the quotes
        face = f"<face {quoted}/>" if "intensity" in face else f'<face {quoted} intensity="{intensity}"/>'
    elements = Elements(repertoire)
    try:
        found = [*elements.feed(face), *elements.close()]
    except MarkupError as error:
        raise InputError(f"Cannot show {face}: {error.message}") from None
    for element in found:
        if not (isinstance(element, Anchor) and isinstance(element.what, Pose | ArmGesture)):
            raise InputError(f'Cannot show {face} in a still. Give attributes such as au="1+2", or tags that hold.')
        if element.edge != "close":
            yield element.what


def portrait(renderer: Renderer, parameters: Array, crop: Sequence[float] = (0, 0, 1, 1)) -> Image.Image:
    picture = Image.fromarray(renderer.draw(parameters)).convert("RGB")
    left, top, right, bottom = np.rint(np.array(crop) * np.tile(picture.size, 2)).tolist()
    return picture.crop((left, top, right, bottom))


def sheet(look: Look, intensity: float = 1.0, head: Head | None = None) -> Image.Image:
    """The 20 visemes and 7 expressions. `look.size` is that of the picture from which each face is cut."""
    renderer = Renderer(look, head)
    poses = [
        *((name, pose(name)) for name in VISEMES),
        *((name, pose("sil", name, intensity)) for name in BASIC),
    ]
    crop = FACE_CROP if look.view == "front" else (0.05, FACE_CROP[1], 0.65, FACE_CROP[3])
    tiles = [(name, portrait(renderer, faps, crop)) for name, faps in poses]
    return tiled([*tiles[:20], ("", Image.new("RGB", tiles[0][1].size, "white")), *tiles[20:]], columns=7)


def tiled(tiles: Iterable[tuple[str, Image.Image]], columns: int, label_height: int = 0) -> Image.Image:
    """Pictures of one size in rows, each with its label underneath."""
    tiles = list(tiles)
    width, height = tiles[0][1].size
    label = label_height or max(width // 9, 14)
    page = Image.new("RGB", (columns * width, -(-len(tiles) // columns) * (height + label)), "white")
    pen = ImageDraw.Draw(page)
    for index, (name, picture) in enumerate(tiles):
        left, top = index % columns * width, index // columns * (height + label)
        page.paste(picture, (left, top))
        pen.text((left + width / 2, top + height + label / 2), name, "#222222", anchor="mm", font_size=0.75 * label)
    return page
