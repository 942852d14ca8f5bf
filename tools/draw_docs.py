"""Draws the pictures of the README and docs: `python -m tools.draw_docs`."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from expressions import BASIC, ArmGesture, Repertoire
from expressions.tables import table
from tools.draw_signs import sign_sheets
from ttavs import Speech, Synthesizer
from ttavs.animation.standing import still_body
from ttavs.datatypes.arrays import Array
from ttavs.head import HEADS, load_figure, load_head
from ttavs.pipeline.performance import parameters_of
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.render.stills import FACE_CROP, portrait, pose, sheet, tiled

FOLDER = Path(__file__).parent.parent / "docs" / "pictures"
GREETING = '好久不见，<expression="joy">真是太高兴了！</expression>'
WAVING = GREETING.replace("好久不见，", '<gesture type="wave">好久不见，</gesture>')
_STRIP_CROPS: dict[Any, tuple[float, ...]] = {"front": (0.27, 0.22, 0.73, 0.8), "side": (0.12, 0.22, 0.58, 0.8)}
_SIDED = ("2L", "10R", "12L", "14R", "43L")
_RECIPES = ("1+2+12+25", "1+4+15", "2+4+10", "2+4+5+15", "1+2+5+26", "1+4+20+25")
_TAGS = (
    *("left-brow=raised", "brows=lowered", "left-eye=squinting", "eyes=wide", "cheeks=raised", "left-cheek=puffed"),
    *("cheeks=sucked", "mouth=pursed", "mouth=grimacing", "mouth=rounded", "<wink/>"),
    *(f'<gaze to="{way}"/>' for way in ("left", "right", "up", "down", "up-left", "down-right")),
    *(f'<gesture type="tilt-{way}"/>' for way in ("back", "forward", "left", "right")),
)


def strip(speech: Speech) -> Image.Image:
    """The middle frame of each syllable's final, and of each b, p, m and f, from the front and the side."""
    moments = []
    for syllable in speech.syllables:
        *initial, final = (phone for phone in speech.phones if syllable.start <= phone.start < syllable.end)
        moments += [(phone.symbol, (phone.start + phone.end) / 2) for phone in initial if phone.symbol in "bpmf"]
        moments.append((syllable.pinyin, (final.start + final.end) / 2))
    tiles = []
    for view, crop in _STRIP_CROPS.items():
        renderer = Renderer(Look(size=(400, 400), view=view))
        tiles += [(name, portrait(renderer, speech.faps[round(time * speech.fps)], crop)) for name, time in moments]
    return tiled(tiles, len(moments))


def gallery() -> dict[str, Image.Image]:
    """The pictures of docs/gallery.md."""
    renderer, repertoire = Renderer(Look(size=(440, 440))), Repertoire()

    def page(poses: dict[str, Array], columns: int = 7) -> Image.Image:
        return tiled(((name, portrait(renderer, faps, FACE_CROP)) for name, faps in poses.items()), columns)

    strengths = (("", "sil", 1.0), (" 0.6", "sil", 0.6), (" 0.8, on ai", "ai", 0.8))
    return {
        "basic": page({name + note: pose(viseme, name, part) for note, viseme, part in strengths for name in BASIC}),
        "named": page({name: pose("sil", name) for name in repertoire.names if name not in BASIC}),
        "units": page({f"AU {unit}": pose(face=f"au={unit}") for unit in (*table("units")["units"], *_SIDED)}, 9),
        "recipes": page({recipe: pose(face=f"au={recipe}") for recipe in _RECIPES}, 6),
        "tags": page({re.sub(r'[<>/"]|type=', "", face): pose(face=face) for face in _TAGS}),
    }


def gestures() -> Image.Image:
    """Her rest, and each gesture of the arms at its stroke."""
    renderer, repertoire, face = Renderer(Look(size=(260, 260), framing="body")), Repertoire(), pose("sil", "friendly")
    bodies = {"rest": still_body(load_figure())}
    for name in repertoire.arm_gestures:
        gesture = repertoire.interpret("gesture", {"type": name})
        assert isinstance(gesture, ArmGesture)
        bodies[name] = still_body(load_figure(), gesture)
    return tiled(((name, portrait(renderer, np.append(face, baps))) for name, baps in bodies.items()), 6)


def side_by_side(speech: Speech) -> list[Image.Image]:
    """The frames of one stream on each built-in head, the smallest first."""
    films = []
    for name in HEADS:
        triangles = sum(len(part.triangles) for part in load_head(HEADS[name]).parts.values())
        frames = map(Image.fromarray, Renderer(Look(HEADS[name], size=(240, 300))).draw_all(speech.faps))
        films.append((triangles, [(f"{name}: {triangles:,} triangles", frame) for frame in frames]))
    return [tiled(tiles, len(HEADS), 18) for tiles in zip(*(film for _, film in sorted(films)), strict=True)]


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    speech = Synthesizer().synthesize(GREETING)
    strip(speech).save(FOLDER / "strip.jpg", quality=90)
    sheet(Look(size=(440, 440))).save(FOLDER / "sheet.jpg", quality=90)
    speech.save(FOLDER / "curves.png")
    for name, picture in (gallery() | sign_sheets()).items():
        picture.save(FOLDER / f"{name}.jpg", quality=82)
    gestures().save(FOLDER / "gestures.jpg", quality=85)
    waving = parameters_of(Synthesizer(framing="body").synthesize(WAVING))
    renderer = Renderer(Look(size=(420, 420), framing="body"))
    frames = [Image.fromarray(each).convert("RGB") for each in renderer.draw_all(waving)]
    for name, (first, *rest) in {"hello": frames, "heads": side_by_side(speech)}.items():
        first.save(FOLDER / f"{name}.webp", save_all=True, append_images=rest, duration=33, quality=80)


if __name__ == "__main__":
    main()
