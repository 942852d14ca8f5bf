"""The map from FAPs to ARKit's 52 blendshapes.

A frame's weights are those with which the sculpted ARKit shapes come nearest to the skin that the FAPs give.
`python -m tools.fit_arkit` reduces the two sets of shapes to `arkit.json`.
"""

import json
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.resources import files

import numpy as np

from ttavs.animation.eyes import UPPER_LID_PER_AU
from ttavs.datatypes.arrays import Array
from ttavs.head.drive import Cap, Drive, direct
from ttavs.mpeg4 import fap_vector


def _sided(*names: str) -> list[str]:
    return [name + side for name in names for side in ("Left", "Right")]


_EYE = ("Blink", "LookDown", "LookIn", "LookOut", "LookUp", "Squint", "Wide")
NAMES = (
    *(f"eye{name}{side}" for side in ("Left", "Right") for name in _EYE),
    *("jawForward", *_sided("jaw"), "jawOpen", "mouthClose", "mouthFunnel", "mouthPucker"),
    *_sided("mouth", "mouthSmile", "mouthFrown", "mouthDimple", "mouthStretch"),
    *("mouthRollLower", "mouthRollUpper", "mouthShrugLower", "mouthShrugUpper"),
    *_sided("mouthPress", "mouthLowerDown", "mouthUpperUp", "browDown"),
    *("browInnerUp", *_sided("browOuterUp"), "cheekPuff", *_sided("cheekSquint", "noseSneer"), "tongueOut"),
)
# `NAMES` is in Azure's order. Live Link Face has Right before Left in the two pairs that move to a side.
SIDEWAYS = {"jawLeft": "jawRight", "jawRight": "jawLeft", "mouthLeft": "mouthRight", "mouthRight": "mouthLeft"}
LIVE_LINK_NAMES = tuple(SIDEWAYS.get(name, name) for name in NAMES)
FULL_LOOK_AU, _TONGUE_AT_LIPS_MW, _TONGUE_OUT_MW = 55_000, 250, 450
_SHUT_IRISD, _LEAST_BLINK_IRISD, _WIDE_IRISD, _SQUINT_IRISD = 1000, 510, 310, 550
# These shapes may go only as far as the FAPs that mean them do. Else the fit would set them against each other.
_CAUSES = {
    "jawForward": {"thrust_jaw": 1 / 240},
    "cheekPuff": {"puff_l_cheek": 1 / 300, "puff_r_cheek": 1 / 300, "lift_l_cheek": -1 / 300, "lift_r_cheek": -1 / 300},
    "cheekSquint{Side}": {"lift_{side}_cheek": 1 / 120},
    "mouthDimple{Side}": {"stretch_{side}_cornerlip": 1 / 800},
    "noseSneer{Side}": {"raise_nose": 1 / 50},
    "browOuterUp{Side}": {"raise_{side}_o_eyebrow": 1 / 120},
}
_TUCK = {"push_t_lip": 1 / 600, "push_b_lip": -1 / 600}  # rigs show f by rolling the lower lip, which the fit misses
_WIDTH = {"stretch_l_cornerlip": 1 / 200, "stretch_r_cornerlip": 1 / 200}
_LOWER_LIP = {"raise_b_midlip_o": 1 / 80, "open_jaw": 1 / 80}  # its height above where the jaw carries it
# How far a corner of the mouth is above where speech alone would have it.
CORNER = {"raise_{side}_cornerlip": 1, "open_jaw": 0.23, "raise_b_midlip": -0.15, "push_t_lip": 0.32}
# Shapes that pull against each other, and a measure of the face. The first may act only as far as that is above zero,
# and the second as far as it is below. Each was sculpted alone, so together they give a face that nobody made.
OPPOSED = (
    ("jawRight", "jawLeft", {"shift_jaw": 1 / 130}),
    ("mouthLeft", "mouthRight", {"stretch_l_cornerlip": 1 / 150, "stretch_r_cornerlip": -1 / 150}),
    ("mouthSmile{Side}", "mouthFrown{Side}", {fap: factor / 200 for fap, factor in CORNER.items()}),
    (
        "mouthSmile{Side}",
        "mouthStretch{Side}",
        {fap: factor / 60 for fap, factor in (CORNER | {"stretch_{side}_cornerlip": -0.25}).items()},
    ),
    ("mouthSmile{Side}", "mouthPucker", _WIDTH),
    ("mouthStretch{Side}", "mouthPucker", _WIDTH),
    ("mouthFunnel", "mouthRollLower", {"push_b_lip": 1 / 120}),
    ("mouthFunnel", "mouthRollUpper", {"push_t_lip": 1 / 120}),
    ("mouthShrugLower", "mouthLowerDown{Side}", _LOWER_LIP),
    ("mouthPress{Side}", "mouthLowerDown{Side}", _LOWER_LIP),
    ("mouthRollLower", "mouthLowerDown{Side}", _LOWER_LIP),
    ("browInnerUp", "browDown{Side}", {"raise_{side}_i_eyebrow": 1 / 140}),
    ("browOuterUp{Side}", "browDown{Side}", {"raise_{side}_i_eyebrow": 1 / 130, "raise_{side}_o_eyebrow": 1 / 130}),
    (
        "eyeSquint{Side}",
        "eyeWide{Side}",
        {
            "close_b_{side}_eyelid": 1 / _WIDE_IRISD,
            "close_t_{side}_eyelid": 1 / _WIDE_IRISD,
            "pitch_{side}_eyeball": -UPPER_LID_PER_AU / _WIDE_IRISD,
        },
    ),
)


def by_side(shape: str, factors: Mapping[str, float]) -> Iterator[tuple[str, dict[str, float]]]:
    """For the left and then the right, with `{Side}` in the shape's name and `{side}` in the FAPs' filled in."""
    for name, side in (("Left", "l"), ("Right", "r")):
        yield shape.format(Side=name), {fap.format(side=side): factor for fap, factor in factors.items()}


def _caps() -> list[Cap]:
    limits = [*_CAUSES.items()]
    for first, second, measure in OPPOSED:
        limits += [(first, measure), (second, {fap: -factor for fap, factor in measure.items()})]
    found = [Cap(*each) for shape, factors in limits for each in by_side(shape, factors)]
    return [cap for at, cap in enumerate(found) if cap not in found[:at]]


@cache
def drive() -> Drive:
    table = json.loads(files(__package__).joinpath("arkit.json").read_bytes())
    fitted = Drive(
        tuple(table["names"]),
        np.array(table["among_shapes"]),
        np.array(table["with_faps"]),
        np.zeros(len(table["names"])),
        undoing=(("mouthClose", "jawOpen"),),
    )
    fitted.pull[fitted.shapes.index("mouthRollLower")] += fap_vector(_TUCK)
    tongue = direct(
        {"tongueOut": {"thrust_tongue_tip": 1 / (_TONGUE_OUT_MW - _TONGUE_AT_LIPS_MW)}},
        plus=-_TONGUE_AT_LIPS_MW / (_TONGUE_OUT_MW - _TONGUE_AT_LIPS_MW),
    )
    return (fitted + _eye("l", "Left", 1) + _eye("r", "Right", -1) + tongue).capped(_caps())


def _eye(side: str, name: str, outward: int) -> Drive:
    yaw, pitch, upper, lower = (
        each.format(side) for each in ("yaw_{}_eyeball", "pitch_{}_eyeball", "close_t_{}_eyelid", "close_b_{}_eyelid")
    )
    looks = {"Out": (yaw, outward), "In": (yaw, -outward), "Down": (pitch, 1), "Up": (pitch, -1)}
    # ARKit's looks move the lids too, so a lid that only follows the gaze is not a blink.
    closing = {upper: 1, pitch: -UPPER_LID_PER_AU}
    shapes = direct(
        {f"eyeLook{way}{name}": {fap: sign / FULL_LOOK_AU} for way, (fap, sign) in looks.items()}
        | {
            f"eyeBlink{name}": {upper: 1 / _SHUT_IRISD, lower: 1 / _SHUT_IRISD},
            f"eyeWide{name}": {fap: -factor / _WIDE_IRISD for fap, factor in closing.items()},
            f"eyeSquint{name}": {lower: 1 / _SQUINT_IRISD},
        }
    )
    # Lids that meet are a whole blink, but the lower one alone is only a squint.
    blink = Cap(f"eyeBlink{name}", {fap: factor / _LEAST_BLINK_IRISD for fap, factor in closing.items()})
    return shapes.capped([blink])


def weights(faps: Array) -> Array:
    """`(frames, 52)`, from 0 to 1, in the order of `NAMES`."""
    return drive().weights(faps)[:, [drive().shapes.index(name) for name in NAMES]] + 0.0
