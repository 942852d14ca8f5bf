"""Maps from FAPs to visemes and moods. Each shape stands for one of our poses, and a frame is a mix of those."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from expressions import Repertoire
from ttavs.animation import still
from ttavs.datatypes.arrays import Array
from ttavs.head.arkit import CORNER, by_side
from ttavs.head.drive import Cap, Drive, direct
from ttavs.inputs.expressions import expression_pose
from ttavs.mpeg4 import fap_vector
from visemes import VISEMES, phone_steps

VOWELS = {"viseme_aa": "a", "viseme_E": "ei", "viseme_I": "i", "viseme_O": "o", "viseme_U": "u"}
VRM_VOWELS = {"viseme_aa": "aa", "viseme_E": "ee", "viseme_I": "ih", "viseme_O": "oh", "viseme_U": "ou"}
CONSONANTS = {
    f"viseme_{name}": viseme
    for name, viseme in {
        "PP": "b",
        "FF": "f",
        "TH": "th",
        "DD": "d",
        "kk": "g",
        "CH": "zh",
        "SS": "z",
        "nn": "l",
        "RR": "er",
    }.items()
}
REST = "viseme_sil"
MOODS = {"happy": "joy", "sad": "sadness", "angry": "anger", "surprised": "surprise"}
# The measures that tell the poses apart, each as a sum of FAPs. The factors say how much each counts.
_OF_SPEECH: list[Mapping[str, float]] = [
    {"lower_t_midlip": 0.6, "raise_b_midlip": 0.6},  # the gap
    {"open_jaw": 0.42},
    {"stretch_l_cornerlip": 0.75, "stretch_r_cornerlip": 0.75},
    {"push_t_lip": 1.2},
    {"push_t_lip": 1.2, "push_b_lip": -1.2},  # the lower lip's tuck
    {"lower_t_midlip_o": 2, "lower_t_midlip": -2, "raise_b_midlip_o": 2, "raise_b_midlip": -2},  # thin or flared
    {"thrust_jaw": 1.2},
    {"raise_tongue_tip": 0.4},
    {"thrust_tongue_tip": 0.4},
    {"raise_tongue": 0.4},
]
_OF_MOODS: list[Mapping[str, float]] = [
    {name.format(side): 1}
    for side in "lr"
    for name in ("raise_{}_i_eyebrow", "raise_{}_o_eyebrow", "squeeze_{}_eyebrow", "lift_{}_cheek")
]
_SPEAKING = {"open_jaw": 1 / 60, "push_t_lip": 1 / 100}  # lips that meet in spite of these are making b, p or m
_LEAST_VOWEL_GAP_MNS = 100  # every vowel parts the lips, so lips that are pouted but shut show none
_VOWEL_SIZE = 1.15  # a whole shape is this much more than our pose
_FULL_SMILE, _FULL_FROWN = 0.75, 0.8  # the weights for our full joy and sadness
# Many visemes are nearly mixtures of others. This cost on their sum picks the nearest few, not a little of each.
_CROWDING, _RIDGE = 0.3, 0.002


def gap(factor: float) -> dict[str, float]:
    """The factors of FAPs that give `factor` for each FAPU between the lips."""
    return {"lower_t_midlip": -factor, "raise_b_midlip": -factor}


def speech(shapes: Collection[str]) -> Drive:
    """For those of the visemes that are among `shapes`, and for a smile and a frown on top of them."""
    poses = {name: _VOWEL_SIZE * _pose(viseme) for name, viseme in VOWELS.items() if name in shapes}
    poses |= {name: _consonant(viseme) for name, viseme in CONSONANTS.items() if name in shapes}
    joy, sadness = _pose("sil", "joy"), _pose("sil", "sadness")
    smiles, frowns = _corners("mouthSmile{Side}", joy, _FULL_SMILE), _corners("mouthFrown{Side}", sadness, _FULL_FROWN)
    drive = _fit(poses, _OF_SPEECH) + smiles + frowns
    # What a smile does to the lips is taken off before the visemes are fitted, or it would pass for an "ee".
    among = drive.among.copy()
    for smile in smiles.shapes:
        among[: len(poses), drive.shapes.index(smile)] = drive.pull[: len(poses)] @ joy / (2 * _FULL_SMILE)
    drive = replace(drive, among=among, sharing=tuple(poses))
    drive = drive.capped(Cap(vowel, gap(1 / _LEAST_VOWEL_GAP_MNS)) for vowel in VOWELS if vowel in poses)
    if "viseme_PP" in poses:
        drive.pull[drive.shapes.index("viseme_PP")] += fap_vector(_SPEAKING)
        drive = drive.capped([Cap("viseme_PP", gap(-1 / 130), 1.1)])
    if REST in shapes:  # it has what the other visemes leave
        drive += direct({REST: {}}, plus=1)
        drive.among[-1, : len(poses)] = 1
    return drive.capped(Cap(smile, {"push_t_lip": -1 / 260}, 1.0) for smile in smiles.shapes)


def moods() -> Drive:
    """Brows and cheeks tell the mood. Its eyes give way to a blink."""
    drive = _fit({shape: _pose("sil", expression) for shape, expression in MOODS.items()}, _OF_MOODS)
    drive = drive.capped(Cap("happy", {f"raise_{side}_i_eyebrow": 1 / 120}, 1.0) for side in "lr")  # not in a sneer
    return drive.capped(Cap(shape, {f"close_t_{side}_eyelid": -1 / 550}, 1.6) for shape in MOODS for side in "lr")


def _pose(viseme: str, expression: str = "neutral") -> Array:
    return still([expression_pose(expression, 1.0, Repertoire())], VISEMES[viseme])


def _consonant(viseme: str) -> Array:
    return still([], phone_steps("TH")[0].viseme) if viseme == "th" else _pose(viseme)


def _corners(shape: str, faps: Array, weight: float) -> Drive:
    """Each side's shape follows its corner, and has `weight` at `faps`."""
    return direct(
        {
            name: {fap: weight * factor / float(fap_vector(corner) @ faps) for fap, factor in corner.items()}
            for name, corner in by_side(shape, CORNER)
        }
    )


def _fit(poses: Mapping[str, Array], measures: list[Mapping[str, float]]) -> Drive:
    faps, seen = np.array([*poses.values()]), np.array([fap_vector(measure) for measure in measures])
    pull = faps @ seen.T @ seen
    among = pull @ faps.T
    sizes = np.sqrt(np.diag(among))
    among += _CROWDING * np.outer(sizes, sizes) + _RIDGE * np.diag(sizes**2)
    pull *= 1 + _CROWDING  # so that a pose still gives its own shape in full
    return Drive(tuple(poses), among / np.diag(among)[:, None], pull / np.diag(among)[:, None], np.zeros(len(poses)))
