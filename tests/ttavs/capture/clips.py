"""Videos of the presenters, whose true FAPs are known, written as cameras write them."""

from fractions import Fraction

import av
import numpy as np
from PIL import Image

from ttavs.animation.animator import make_possible
from ttavs.animation.eyes import lids_follow_gaze
from ttavs.mpeg4 import columns, fap_vector
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer

FPS, RATE = 30, 16_000
BLINKS = [40, 75]  # the frames in which the eyes are shut
BROWS_UP = fap_vector({f"raise_{side}_{part}_eyebrow": 170 for side in "lr" for part in "imo"})


def acted(speech):
    """The speech's mouth, with brows, blinks, gaze and head that each move in their own time."""
    mouth = columns("*_jaw", "*lip*", "*tongue*", "*_cheek")
    faps, times = np.zeros(speech.faps.shape), np.arange(len(speech.faps))[:, None] / FPS
    faps[:, mouth] = speech.faps[:, mouth]
    faps += BROWS_UP * np.clip(np.sin(3.4 * times) * 2 - 1, 0, 1)
    turns = {"yaw_*": (28_000, 4.6), "pitch_*": (15_000, 2.9), "head_pitch": (15_000, 3.9), "head_yaw": (35_000, 2.1)}
    for pattern, (reach, speed) in (turns | {"head_roll": (15_000, 5.3)}).items():
        faps[:, columns(pattern)] = reach * np.sin(speed * times)
    faps = lids_follow_gaze(faps)
    for frame in BLINKS:
        faps[frame - 1 : frame + 3, columns("close_t_*")] = np.array([[450], [1500], [600], [250]])
    return make_possible(faps)


def drawn(frames, head="presenter"):
    renderer = Renderer(Look(head=head, size=(400, 400), quality="live"))
    return [Image.fromarray(picture).convert("RGB") for picture in renderer.draw_all(frames)]


def from_afar(pictures):
    """At half the size or so, drifting across a wider picture."""
    frames = [Image.new("RGB", (640, 360), picture.getpixel((0, 0))) for picture in pictures]
    for at, (frame, picture) in enumerate(zip(frames, pictures, strict=True)):
        side = round(220 + 30 * np.sin(at / 20))
        frame.paste(picture.resize((side, side), Image.Resampling.LANCZOS), (60 + 2 * at, 360 - side))
    return frames


def write_video(path, pictures, *, times=None, sound=None, sound_at=0.0, rotation=0, codec="libx264", depth="yuv420p"):
    """`times` are those of the pictures. With `rotation`, they are stored on their side, as a phone does."""
    times = np.arange(len(pictures)) / FPS if times is None else times
    pictures = [picture.rotate(-rotation, expand=True) for picture in pictures]
    with av.open(path, "w") as file:
        options = {"crf": "18", "preset": "ultrafast", "x265-params": "log-level=none"}
        video = file.add_stream(codec, FPS, options=options, time_base=Fraction(1, 600))
        (video.width, video.height), video.pix_fmt = pictures[0].size, depth
        if rotation:
            video.set_display_rotation(rotation)
        audio = None if sound is None else file.add_stream("pcm_s16le", RATE, layout="mono")
        for time, picture in zip(times, pictures, strict=True):
            frame = av.VideoFrame.from_image(picture)
            frame.pts, frame.time_base = round(time * 600), Fraction(1, 600)
            file.mux(video.encode(frame))
        file.mux(video.encode())
        if audio:
            frame = av.AudioFrame.from_ndarray(sound.astype(np.float32)[None], "flt", "mono")
            frame.sample_rate, frame.time_base, frame.pts = RATE, Fraction(1, RATE), round(sound_at * RATE)
            file.mux([*audio.encode(frame), *audio.encode()])
    return path
