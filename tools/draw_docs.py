"""Draws the pictures of the README and docs: `python -m tools.draw_docs`."""

from pathlib import Path

from PIL import Image

from ttavs import Speech, Synthesizer
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.stills import portrait, sheet, tiled

FOLDER = Path(__file__).parent.parent / "docs" / "pictures"
GREETING = '好久不见，<expression="joy">真是太高兴了！</expression>'
_STRIP_CROPS = {"front": (0.27, 0.22, 0.73, 0.8), "side": (0.12, 0.22, 0.58, 0.8)}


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


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    speech = Synthesizer().synthesize(GREETING)
    strip(speech).save(FOLDER / "strip.jpg", quality=90)
    sheet(Look(size=(440, 440))).save(FOLDER / "sheet.jpg", quality=90)
    frames = [Image.fromarray(each).convert("RGB") for each in Renderer(Look(size=(320, 320))).draw_all(speech.faps)]
    frames[0].save(FOLDER / "hello.webp", save_all=True, append_images=frames[1:], duration=33, quality=85)


if __name__ == "__main__":
    main()
