"""FAPs as Live2D's standard parameters, and Cubism's motion3.json."""

import json
from typing import Any

import numpy as np

from ttavs.animation.lips import lip_gaps
from ttavs.datatypes.arrays import Array
from ttavs.mpeg4 import FAP_COUNT, FAPS
from ttavs.mpeg4.points import ANGLE_UNIT_RAD
from ttavs.pipeline.performance import Performance

_WIDEST_ANGLE_DEG = 30
# What takes a parameter to 1. Each is about the size of our own movement in the pose named beside it.
_OPEN_MNS = 560  # a
_SMILE_MNS, _SPREAD_MW, _CHEEK_ENS = 280, 160, 170  # about those of joy, whose spread also counts
_BROW_ENS, _SLANT_ENS, _ARCH_ENS, _SQUEEZE_ES = 190, 260, 130, 110  # surprise, sadness, then anger twice
_LOOK_AU, _SHUT_IRISD = 44_000, 1000  # the furthest look down; a blink
# The corners of the mouth sink by these shares of the jaw's drop and of a pout, which is no frown.
_CORNER_PER_JAW, _CORNER_PER_POUT = 0.38, 0.32
_FADE_S, _LINEAR = 0.2, 0


def parameters(faps: Array) -> dict[str, Array]:
    """Each as `(frames,)`, in its standard range. L is her own left, but X and Z grow towards the screen's right."""
    fap = {each.name: faps[:, each.column] for each in FAPS}

    def both(name: str) -> Array:
        return (fap[name.format("l")] + fap[name.format("r")]) / 2

    def angle(turn: Array) -> Array:
        return np.clip(np.degrees(turn * ANGLE_UNIT_RAD), -_WIDEST_ANGLE_DEG, _WIDEST_ANGLE_DEG)

    sunk = _CORNER_PER_JAW * fap["open_jaw"] + _CORNER_PER_POUT * fap["push_t_lip"]
    smile = (both("raise_{}_cornerlip") + sunk) / _SMILE_MNS
    # A drawn mouth has no teeth to fill it, so lips that part over a shut jaw count by half.
    gap = lip_gaps(faps)[:, 0]
    opening = np.minimum(gap, (gap + fap["open_jaw"]) / 2)
    found = {
        "ParamAngleX": angle(fap["head_yaw"]),
        "ParamAngleY": angle(-fap["head_pitch"]),
        "ParamAngleZ": angle(-fap["head_roll"]),
        "ParamEyeBallX": np.clip(both("yaw_{}_eyeball") / _LOOK_AU, -1, 1),
        "ParamEyeBallY": np.clip(-both("pitch_{}_eyeball") / _LOOK_AU, -1, 1),
        "ParamMouthOpenY": np.clip(opening / _OPEN_MNS, 0, 1),
        "ParamMouthForm": np.clip(smile + both("stretch_{}_cornerlip") / _SPREAD_MW, -1, 1),
    }
    for side, name in (("l", "L"), ("r", "R")):
        lids = fap[f"close_t_{side}_eyelid"] + fap[f"close_b_{side}_eyelid"]
        inner, middle, outer = (fap[f"raise_{side}_{place}_eyebrow"] for place in "imo")
        found |= {
            f"ParamEye{name}Open": np.clip(1 - lids / _SHUT_IRISD, 0, 1),
            # Disgust lifts the cheeks too, so they count only as far as the mouth smiles.
            f"ParamEye{name}Smile": np.clip(np.minimum(fap[f"lift_{side}_cheek"] / _CHEEK_ENS, smile), 0, 1),
            f"ParamBrow{name}Y": np.clip((inner + middle + outer) / 3 / _BROW_ENS, -1, 1),
            f"ParamBrow{name}X": np.clip(-fap[f"squeeze_{side}_eyebrow"] / _SQUEEZE_ES, -1, 1),
            f"ParamBrow{name}Angle": np.clip((inner - outer) / _SLANT_ENS, -1, 1),
            f"ParamBrow{name}Form": np.clip(middle / _ARCH_ENS, -1, 1),
        }
    return {name: np.round(values, 3) + 0.0 for name, values in found.items()}


def curves(speech: Performance) -> dict[str, list[float]]:
    """By name, at the speech's own rate. None is left out, as a model's own default need not be zero."""
    return {name: values.tolist() for name, values in parameters(speech.faps.astype(float)).items()}


def motion(speech: Performance, end: float) -> str:
    """The last frame is held for its own length, so even the shortest motion has a segment."""
    faps = speech.faps.astype(float) if len(speech.faps) else np.zeros((1, FAP_COUNT))
    faps = np.vstack([faps, faps[-1]])
    times = np.round(np.arange(len(faps)) / speech.fps, 4)
    tracks = [_track(name, times, values) for name, values in parameters(faps).items()]
    segments = sum(len(track["Segments"]) // 3 for track in tracks)
    meta = {
        "Duration": times[-1],
        "Fps": speech.fps,
        "Loop": False,
        "AreBeziersRestricted": True,
        "FadeInTime": _FADE_S,
        "FadeOutTime": _FADE_S,
        "CurveCount": len(tracks),
        "TotalSegmentCount": segments,
        "TotalPointCount": segments + len(tracks),
        "UserDataCount": 0,
        "TotalUserDataSize": 0,
    }
    # Cubism's own parser takes no exponent, and ends a number only at a comma or a line's end.
    return json.dumps({"Version": 3, "Meta": meta, "Curves": tracks}, indent=0) + "\n"


def _track(name: str, times: Array, values: Array) -> dict[str, Any]:
    """A first point, then each straight segment's kind and end. A still stretch keeps only its two ends."""
    changes = np.diff(values) != 0
    is_kept = np.concatenate([[True], changes[:-1] | changes[1:], [True]])
    first, *points = np.column_stack([times, values])[is_kept].tolist()
    segments = [*first, *(number for point in points for number in (_LINEAR, *point))]
    # A mouth that faded in would miss the first syllable, whatever fade the model's own file asks for.
    fades = {"FadeInTime": 0, "FadeOutTime": 0} if name == "ParamMouthOpenY" else {}
    return {"Target": "Parameter", "Id": name, **fades, "Segments": segments}
