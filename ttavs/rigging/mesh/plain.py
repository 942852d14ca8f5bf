"""Makes a head of a mesh that has no shapes."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ttavs.datatypes.arrays import Array
from ttavs.head.model import Head, Part
from ttavs.head.zones import LIP_POINTS
from ttavs.rigging.face.calibration import Whole, calibrate
from ttavs.rigging.face.features import LID_POINTS
from ttavs.rigging.face.placing import PIVOT, assembled, nearest_vertex, neck_turn
from ttavs.rigging.geometry.cutting import Opening, behind_lips, cut, refined
from ttavs.rigging.geometry.meshes import METRE, places_of, ramp, with_triangles
from ttavs.rigging.mesh.added_eyes import with_eye
from ttavs.rigging.mesh.lids import below_brows, sliding
from ttavs.rigging.mesh.sockets import pointed, socket_at

_LONGEST_EDGE, _LONGEST_LID_EDGE, _LONGEST_RIM_EDGE, _LONGEST_LIP_EDGE = 8.0, 3.0, 1.2, 1.6
_LIP_MARGIN = 1.3  # of each lip is cut away, so that the cut takes in the true line between them
_CUT_DEPTH = 45.0  # behind the lips; hair and collars lie farther back
_LEAST_WORN_DEPTH = 60.0  # glasses, hats and hair reach back to the ears; lashes and brows do not
_PUPILS = {"l": "3.5", "r": "3.6"}
_RIGID_REACH = 45.0, 30.0  # from an eye or the lips: where the skin begins to turn whole with the head, and does


def calibrated(parts: list[Part], points: Mapping[str, Array], neck: Array | None) -> tuple[Head, list[str]]:
    """The head of parts that stand where `placing` puts them, and what to tell of it."""
    lips = _opening(points, LIP_POINTS, _LIP_MARGIN)
    lips.upper[[0, -1], 0] = lips.lower[[0, -1], 0] = lips.upper[[0, -1], 0] + (-1.5, 1.5)
    parts, balls = _take_eyeballs([replace(part, morphs={}) for part in parts], points)
    whole = Whole(parts)
    skin = whole.skin_triangles(points)
    places = pointed(pointed(whole.places, skin, points["3.5"]), skin, points["3.6"])
    shifts = ((places - whole.places) / METRE).astype(np.float32)
    parts = [
        replace(part, positions=part.positions + shifts[own]) for part, own in zip(parts, whole.vertices, strict=True)
    ]
    sockets = {side: socket_at(places, skin, points[pupil]) for side, pupil in _PUPILS.items()}
    lids = {side: sockets[side] or _opening(points, names) for side, names in LID_POINTS.items()}

    def longest(middles: Array) -> Array:
        to_lids = np.minimum(*(each.outside(middles) for each in lids.values()))
        is_face = (np.linalg.norm(middles - points["9.15"], axis=1) < 90) & (middles[:, 2] > -50)
        is_rim = (np.abs(to_lids) < 1) & all(sockets.values())
        return np.select([~is_face, is_rim, to_lids < 5], [np.inf, _LONGEST_RIM_EDGE, _LONGEST_LID_EDGE], _LONGEST_EDGE)

    parts = _without_mouth([refined(part, longest) for part in parts], points)
    parts = [cut(part, lips, points["2.2"][2] - _CUT_DEPTH, _LONGEST_LIP_EDGE)[0] for part in parts]
    rig = calibrate(_without_offcuts(parts, points, lips), points, lips, lids)
    told, centres = ["The mouth is opened, and given teeth and a tongue."], {}
    parts = [below_brows(part, rig.skin) for part in _with_rigid_wear(rig.parts, points)]
    for side in "lr":
        if own := [places_of(ball) for ball in balls if ball.eye == side]:
            low, high = np.concatenate(own).min(axis=0), np.concatenate(own).max(axis=0)
            radius = max((high - low)[0] / 2, 11)
            centres[side] = np.append((low + high)[:2] / 2, high[2] - radius)
            parts = [sliding(part, side, centres[side], radius) for part in parts]
        elif sockets[side]:
            parts, ball, centres[side] = with_eye(parts, rig, side)
            balls.append(ball)
            told.append("The empty sockets are given eyes.")
        else:
            told.append("The eyes are part of the skin, so the gaze will not move.")
    if not any("close_t_l_eyelid" in part.morphs for part in rig.parts):
        told.append("The eyes are shut, and will stay so.")
    parts = [*(_turning(part, points, has_bones=neck is not None) for part in parts), *balls, *rig.mouth]
    pupils = {side: centres[side] + (0, 0, 20) if side in centres else points[name] for side, name in _PUPILS.items()}
    found = {
        name: nearest_vertex([ball for ball in balls if ball.eye == side] or parts, pupils[side])
        for side, name in _PUPILS.items()
    }
    return assembled(parts, rig.points | found, centres, PIVOT if neck is None else neck), [*dict.fromkeys(told)]


def _with_rigid_wear(parts: list[Part], points: Mapping[str, Array]) -> list[Part]:
    """Glasses, hats and hair do not bend with the skin that they touch, as a beard does."""
    whole = Whole(parts)
    skin = whole.piece[whole.skin_triangles(points)[0, 0]]

    def is_worn(places: Array) -> bool:
        return bool(np.ptp(places[:, 2]) > _LEAST_WORN_DEPTH and np.median(places[:, 1]) > points["9.15"][1])

    pieces = np.split(whole.places[whole.piece.argsort()], np.bincount(whole.piece).cumsum()[:-1])
    follows = np.array([number == skin or not is_worn(places) for number, places in enumerate(pieces)])
    return [
        replace(part, morphs={})
        if skin not in whole.piece[own] and is_worn(whole.places[own])
        else replace(
            part, morphs={name: morph * follows[whole.piece[own], None] for name, morph in part.morphs.items()}
        )
        for part, own in zip(parts, whole.vertices, strict=True)
    ]


def _turning(part: Part, points: Mapping[str, Array], *, has_bones: bool) -> Part:
    """Eyes and teeth turn whole with the head, and would come through skin that a neck's bone held back."""
    places = places_of(part)
    distance = np.min([np.linalg.norm(places - points[name], axis=1) for name in ("3.5", "3.6", "2.2")], axis=0)
    turn = np.maximum(part.turn, ramp(distance, *_RIGID_REACH)) if has_bones else neck_turn(places, points["2.1"][1])
    return replace(part, turn=turn.astype(np.float32))


def _opening(points: Mapping[str, Array], names: tuple[tuple[str, ...], ...], margin: float = 0.0) -> Opening:
    upper, lower = (np.array([points[name] for name in line]) for line in names)
    return Opening(upper, lower, margin)


def _take_eyeballs(parts: list[Part], points: Mapping[str, Array]) -> tuple[list[Part], list[Part]]:
    """The rest, and the eyeballs: small pieces that lie right behind a pupil."""
    whole = Whole(parts)
    low, high = np.full((2, whole.piece.max() + 1, 3), np.inf) * np.array([1, -1])[:, None, None]
    np.minimum.at(low, whole.piece, whole.places)
    np.maximum.at(high, whole.piece, whole.places)
    width, height, _ = (high - low).T
    is_round = (width < 42) & (np.abs(width - height) < 0.3 * width)
    sides = sum(
        number * (is_round & (np.linalg.norm(((low + high) / 2 - points[pupil]) * (1, 1, 0.3), axis=1) < 7))
        for number, pupil in ((1, "3.5"), (2, "3.6"))
    )
    rest, balls = [], []
    for part, own in zip(parts, whole.vertices, strict=True):
        of_triangles = np.asarray(sides)[whole.piece[own[part.triangles[:, 0]]]]
        for number in np.unique(of_triangles):
            piece = with_triangles(part, part.triangles[of_triangles == number])
            if number:
                side = "lr"[number - 1]
                balls.append(replace(piece, name=f"{part.name}_eye_{side}", eye=side, turn=np.ones_like(piece.turn)))
            else:
                rest.append(piece)
    return rest, balls


def _without_mouth(parts: list[Part], points: Mapping[str, Array]) -> list[Part]:
    """Whatever lies hidden behind the lips makes way for teeth and a tongue that FAPs can move."""
    whole = Whole(parts)
    skin = whole.skin_triangles(points)
    is_hidden = behind_lips(whole.places, skin, points["2.2"]) > 4
    is_loose = np.bincount(whole.piece, is_hidden) > 0.3 * np.bincount(whole.piece)
    is_loose[whole.piece[skin[0, 0]]] = False
    return _without(parts, whole, is_hidden | is_loose[whole.piece])


def _without_offcuts(parts: list[Part], points: Mapping[str, Array], lips: Opening) -> list[Part]:
    """The cut goes through the inside of the lips too, and leaves pieces of them loose."""
    whole = Whole(parts)
    is_on_cut = (np.abs(lips.outside(whole.places)) < 0.5) & (whole.places[:, 2] > points["2.2"][2] - _CUT_DEPTH)
    was_cut = np.bincount(whole.piece, is_on_cut) > 0
    is_loose = was_cut & (np.bincount(whole.piece, whole.places[:, 2] - points["2.2"][2]) < 0)
    is_loose[whole.piece[whole.skin_triangles(points)[0, 0]]] = False
    return _without(parts, whole, is_loose[whole.piece])


def _without(parts: list[Part], whole: Whole, goes: NDArray[np.bool_]) -> list[Part]:
    kept = [
        part.triangles[~goes[own[part.triangles]].all(axis=1)] for part, own in zip(parts, whole.vertices, strict=True)
    ]
    return [with_triangles(part, triangles) for part, triangles in zip(parts, kept, strict=True) if len(triangles)]
