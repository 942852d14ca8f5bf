"""The report's figures, as SVG whose text is left as text, so that it can be edited and can be Chinese."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import MaxNLocator, PercentFormatter

from eval.study.trials import Row

_STYLE = {"svg.fonttype": "none", "text.parse_math": False, "svg.hashsalt": "ttavs"}  # the salt fixes its ids
_WIDTH_INCHES = 5.2  # its text can still be read on a phone, or in one column of a paper
_DARK, _LIGHT = "#17596f", "#b5541c"
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")  # Okabe and Ito's
_MARKERS = "osD^vP"


@dataclass(frozen=True, slots=True)
class Picture:
    title: str
    svg: bytes


@dataclass(frozen=True, slots=True)
class Scale:
    label: str
    is_share: bool
    range: tuple[float, float] | None = None
    mark: float | None = None  # where there would be no effect


def _drawn(title: str, height_inches: float, draw: Callable[[Figure, Axes], None]) -> Picture:
    with rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")  # whatever shows the file supplies those
        figure = Figure((_WIDTH_INCHES, height_inches), layout=ConstrainedLayoutEngine(h_pad=0.08))
        draw(figure, figure.subplots())
        figure.savefig(svg := BytesIO(), format="svg", metadata={"Creator": None, "Date": None})
    return Picture(title, svg.getvalue())


def _label(text: str, longest: int = 60) -> str:
    """XML cannot hold control characters."""
    plain = "".join(char if char.isprintable() else " " for char in text)
    return plain if len(plain) <= longest else f"{plain[: longest - 1]}…"


def _lay_out(axes: Axes, scale: Scale, rows: int) -> None:
    if scale.mark is not None:
        axes.axvline(scale.mark, color="#888", linewidth=1, linestyle=":")
    axes.set(xlabel=_label(scale.label), xlim=scale.range, ylim=(rows - 0.5, -0.65))
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=bool(scale.range) and not scale.is_share))
    if scale.is_share:
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="x", color="#e5e5e5")
    axes.set_axisbelow(True)
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right", "left"]].set_visible(False)


def intervals(title: str, scale: Scale, estimates: Mapping[str, Row]) -> Picture:
    """Each estimate under its name, with both of its intervals."""

    def draw(figure: Figure, axes: Axes) -> None:
        lines = {}
        for at, (name, each) in enumerate(estimates.items()):
            place: dict[str, Any] = {"transform": axes.get_yaxis_transform(), "in_layout": False, "fontsize": 9}
            axes.text(0, at - 0.24, _label(name, 76), **place)
            kinds = (
                ("participants", each, _DARK, 3, 0),
                ("participants and messages", each["crossed"], _LIGHT, 1.2, 0.18),
            )
            for kind, ends, colour, width, drop in kinds:
                if ends["low"] is not None:
                    style: dict[str, Any] = {"color": colour, "linewidth": width, "solid_capstyle": "butt"}
                    (lines[kind],) = axes.plot([ends["low"], ends["high"]], [at + drop] * 2, **style)
            axes.plot(each["value"], at, "o", color=_DARK, markeredgecolor="white", markersize=8, clip_on=False)
        _lay_out(axes, scale, len(estimates))
        axes.set_yticks([])
        if lines:
            heading = "95% intervals, taking as a sample:"
            figure.legend(lines.values(), lines, loc="outside lower center", ncols=2, frameon=False, title=heading)

    return _drawn(title, 1.35 + 0.56 * len(estimates), draw)


def by_message(title: str, scale: Scale, messages: Sequence[str], levels: Mapping[str, Mapping[str, float]]) -> Picture:
    """A row for each message, with a mark for each level."""

    def draw(figure: Figure, axes: Axes) -> None:
        marks = []
        for at, values in enumerate(levels.values()):
            shift = 0.5 * ((at + 0.5) / len(levels) - 0.5)  # so that equal values do not hide each other
            places = [messages.index(message) + shift for message in values]
            style: dict[str, Any] = {"color": _COLOURS[at % len(_COLOURS)], "markersize": 5, "clip_on": False}
            marks += axes.plot(list(values.values()), places, _MARKERS[at % len(_MARKERS)], **style)
        _lay_out(axes, scale, len(messages))
        axes.set_yticks(range(len(messages)), [_label(each, 14) for each in messages])
        axes.set_yticks(np.arange(len(messages)) - 0.5, minor=True)
        axes.tick_params(which="minor", length=0)
        axes.grid(axis="y", which="minor", color="#f0f0f0")
        if len(levels) > 1:
            figure.legend(marks, map(_label, levels), loc="outside lower center", frameon=False)

    return _drawn(title, 0.8 + 0.22 * len(levels) + max(0.26, 0.09 * len(levels)) * len(messages), draw)


def confusion(matrix: dict[str, dict[str, float]]) -> Picture:
    def draw(figure: Figure, axes: Axes) -> None:
        shares = np.array([list(row.values()) for row in matrix.values()])
        axes.pcolormesh(shares, cmap="Blues", vmin=0, vmax=1, edgecolors="white")
        for (row, column), share in np.ndenumerate(shares):
            colour = "white" if share > 0.55 else "black"
            axes.text(column + 0.5, row + 0.5, f"{share:.0%}", ha="center", va="center", color=colour)
        axes.set_xticks(np.arange(shares.shape[1]) + 0.5, [_label(face, 12) for face in next(iter(matrix.values()))])
        axes.set_yticks(np.arange(len(matrix)) + 0.5, [_label(face, 12) for face in matrix])
        axes.set(xlabel="face picked (several may be picked)", ylabel="intended", ylim=(len(matrix), 0))

    return _drawn("Faces picked", 0.9 + 0.55 * len(matrix), draw)
