"""The waveform, dominance functions and FAP curves on one time axis, like Figure 6 of the 2006 paper."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from ttavs.errors import LimitError
from ttavs.export.writing import Write
from ttavs.mpeg4 import COLUMN
from ttavs.mpeg4.baps import BAP_COLUMN
from ttavs.mpeg4.points import ANGLE_UNIT_RAD
from ttavs.pipeline.performance import Performance
from ttavs.render.look import Look

LONGEST_PLOT = 60.0
_INCHES_PER_S, _DPI = 2.6, 100
_PANELS = {
    "mouth\n(FAPU)": ("open_jaw", "lower_t_midlip", "raise_b_midlip", "stretch_l_cornerlip", "raise_l_cornerlip"),
    "upper face\n(FAPU)": ("raise_l_i_eyebrow", "raise_l_o_eyebrow", "close_t_l_eyelid", "lift_l_cheek"),
    "head, eyes\n(degrees)": ("head_pitch", "head_yaw", "head_roll", "yaw_l_eyeball"),
}
_BODY_PANEL = ("l_shoulder_flexion", "r_shoulder_flexion", "l_elbow_flexion", "r_elbow_flexion", "vt6_tilt")


@contextmanager
def writer(path: Path, look: Look) -> Iterator[Write]:
    chunks: list[Performance] = []

    def write(chunk: Performance) -> None:
        chunks.append(chunk)
        if sum(each.duration for each in chunks) > LONGEST_PLOT:
            raise LimitError(f"A plot shows at most {LONGEST_PLOT:g} s of speech. Plot a shorter text.")

    yield write
    figure(Performance.join(chunks)).savefig(path, format="png", dpi=_DPI)


def figure(speech: Performance) -> Figure:
    curves = {
        label: {f"{COLUMN[name] + 1} {name}": speech.faps[:, COLUMN[name]] for name in names}
        for label, names in _PANELS.items()
    }
    if (baps := speech.baps) is not None:
        curves["body\n(degrees)"] = {
            f"{BAP_COLUMN[name] + 1} {name}": baps[:, BAP_COLUMN[name]] for name in _BODY_PANEL
        }
    heights = (3, 3, 1.6, 4, 3, 2.4, 3)[: 3 + len(curves)]
    inches = max(10, 2.5 + _INCHES_PER_S * speech.duration), 9.5 if baps is None else 11
    page = Figure(inches, layout="constrained")
    sound, visemes, expressions, *panels = page.subplots(len(heights), sharex=True, height_ratios=heights)
    _draw_sound(sound, speech)
    _draw_dominance(visemes, expressions, speech)
    times = (speech.first_frame + np.arange(len(speech.faps))) / speech.fps
    for axes, (label, named) in zip(panels, curves.items(), strict=True):
        scale = np.degrees(ANGLE_UNIT_RAD) if "degrees" in label else 1
        for name, values in named.items():
            axes.plot(times, scale * values, label=name, linewidth=1.3)
        axes.set_ylabel(label)
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9)
    for axes in page.axes:
        axes.spines[["top", "right"]].set_visible(False)
        for edge in {edge for each in speech.syllables for edge in (each.start, each.end)}:
            axes.axvline(edge, color="#e2e2e2", linewidth=0.7, zorder=0)
    panels[-1].set(xlabel="seconds", xlim=(speech.offset, speech.offset + speech.duration))
    return page


def _draw_sound(axes: Any, speech: Performance) -> None:
    step = speech.sample_rate // 1000
    blocks = speech.audio[: len(speech.audio) // step * step].reshape(-1, step)
    times = speech.offset + np.arange(len(blocks)) * step / speech.sample_rate
    axes.fill_between(times, blocks.min(axis=1), blocks.max(axis=1), color="#44546a", linewidth=0)
    axes.set_ylabel("sound")
    for each in speech.syllables:  # in pinyin, as matplotlib has no Chinese font of its own
        axes.text((each.start + each.end) / 2, 1.02, each.pinyin, ha="center", transform=axes.get_xaxis_transform())


def _draw_dominance(visemes: Any, expressions: Any, speech: Performance) -> None:
    colours, unused = {"sil": "#999999", "neutral": "#999999"}, cycle(colormaps["tab10"](range(10)))
    for curve in (curve for curves_of in speech._dominance for curve in curves_of()):
        axes, peak = visemes if curve.is_viseme else expressions, curve.values.max()
        is_new = curve.name not in colours
        colour = colours[curve.name] = next(unused) if is_new else colours[curve.name]
        axes.plot(curve.times, np.where(curve.values > 0.004, curve.values, np.nan), color=colour, linewidth=1.2)
        if curve.is_viseme or peak > 0.9:
            top = np.median(curve.times[curve.values > 0.99 * peak])
            axes.annotate(curve.name, (top, peak), (0, 2), textcoords="offset points", ha="center", color=colour)
    visemes.set(ylabel="viseme\ndominance", ylim=(0, 1.15 * visemes.get_ylim()[1]))
    expressions.set(ylabel="expression\ndominance", ylim=(0, 1.5))
