"""Parts a rigged head from its avatar's body, so that no seam opens between them.

A body's parts have no morphs, and the head's ride rigidly on the chest. So the head keeps the face and what follows
only the neck. The rest of the head and shoulders is hidden when the body is shown, which has a skinned copy of it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ttavs.body.bones import BONE, BONES, CHEST, DIGITS, SIDES
from ttavs.body.straightening import straightened
from ttavs.datatypes.arrays import Array
from ttavs.head.gltf import check_skeleton, full_weight
from ttavs.head.model import Body, Head, Part
from ttavs.rigging.body.joints import completed
from ttavs.rigging.body.weights import binding_of
from ttavs.rigging.geometry.finishing import finished
from ttavs.rigging.geometry.meshes import joined, ramp, with_triangles
from ttavs.rigging.geometry.models import MOST_TRIANGLES, SHARES, without_shares

HEAD_ONLY = 'so it cannot gesture, and is shown only with the framing "head".'
_ARMS = [at for at, bone in enumerate(BONES) if at > CHEST and not bone.name.endswith("sternoclavicular")]
_LEAST_MOVE, _EASING = 2e-4, 0.6  # in eye spans: a shape's move that counts, and how far from the face the body is free
_NEARLY_ALL, _LEAST_ARM = 0.9999, 0.05  # shares of a vertex


def with_body(head: Head, lower: Sequence[Part], found: Mapping[str, Array]) -> tuple[Head, list[str]]:
    """The head with its body if it can have one, and what to tell of that.

    `lower` is the model below the head's parts, and `found` has the joints of its skeleton.
    """
    plain = replace(head, parts={name: without_shares(part) for name, part in head.parts.items()})
    if not found:
        return plain, [f"It has no skeleton with two arms that end in hands, {HEAD_ONLY}"]
    if found["l_shoulder"][0] < found["r_shoulder"][0]:
        return plain, [f"Its left arm is on the right of its face, {HEAD_ONLY}"]
    skinned = [part for part in (*head.parts.values(), *lower) if SHARES in part.attributes]
    if (count := sum(len(part.triangles) for part in lower)) > MOST_TRIANGLES:
        return plain, [f"Its body has {count:,} triangles and the limit is {MOST_TRIANGLES:,}, {HEAD_ONLY}"]
    owners = np.concatenate([part.attributes[SHARES].argmax(axis=1) for part in skinned])
    if not all(np.isin([BONE[f"{side}_elbow"], BONE[f"{side}_wrist"]], owners).any() for side in SIDES):
        return plain, [f"The bones of its arms move no mesh, {HEAD_ONLY}"]
    with np.errstate(all="ignore"):
        try:
            joints = completed(found, np.concatenate([part.positions for part in skinned]).astype(float), owners)
            skeleton, unbind = straightened(joints)
            check_skeleton(skeleton)
        except ValueError as error:
            return plain, [f"Its skeleton is of no use ({error}), {HEAD_ONLY}"]
    head, hidden = _split(head)
    pieces: dict[str, list[Part]] = {}
    for part in (*hidden.values(), *finished(lower)):
        pieces.setdefault(part.name, []).append(replace(part, morphs={}, shapes=()))
    parts = _bound([joined(each) for each in pieces.values()], head, joints)
    hides = {name: replace(part, name=f"{name}_bust") if name in head.parts else part for name, part in hidden.items()}
    shown = [each for name in plain.parts for each in (head.parts.get(name), hides.get(name)) if each]
    body = Body(skeleton, unbind, {part.name: part for part in parts}, tuple(part.name for part in hides.values()))
    told = ['Its upper body is kept, and gestures with the framing "body".', *_stiff_digits(found)]
    return replace(head, parts={part.name: without_shares(part) for part in shown}, body=body), told


def _split(head: Head) -> tuple[Head, dict[str, Part]]:
    """The head with only what it keeps when the body is shown, and the rest of each part."""
    kept, hidden, points = {}, {}, dict(head.points)
    for name, part in head.parts.items():
        if SHARES not in part.attributes or part.eye or (is_riding := _rides(part)).all():
            kept[name] = part
            continue
        marked = {point: vertex for point, (owner, vertex) in head.points.items() if owner == name}
        is_face = _moves(part, _LEAST_MOVE * _eye_span(head))
        is_face[[*marked.values()]] = True
        stays = is_face[part.triangles].any(axis=1)
        if stays.any():
            stays |= is_riding[part.triangles].all(axis=1)
            kept[name], used = with_triangles(part, part.triangles[stays]), np.unique(part.triangles[stays])
            points |= {point: (name, int(np.searchsorted(used, vertex))) for point, vertex in marked.items()}
        if not stays.all():
            hidden[name] = with_triangles(part, part.triangles[~stays])
    return replace(head, parts=kept, points=points), hidden


def _rides(part: Part) -> NDArray[np.bool_]:
    """Which vertices follow only the chest, the neck and the head."""
    return np.asarray(part.attributes[SHARES][:, CHEST] > _NEARLY_ALL)


def _moves(part: Part, least: float) -> NDArray[np.bool_]:
    """Which vertices a shape moves. One that strays on to an arm must not hold that back."""
    is_moved = np.zeros(len(part.positions), bool)
    for name, morph in part.morphs.items():
        is_moved |= np.abs(morph).max(axis=1) * full_weight(name) > least
    return np.asarray(is_moved & (part.attributes[SHARES][:, _ARMS].sum(axis=1) < _LEAST_ARM))


def _bound(parts: Sequence[Part], head: Head, joints: Mapping[str, Array]) -> list[Part]:
    """Where the head holds on to skin that had other bones, all that lies near is held too."""
    held = [part.positions[~_rides(part)] for part in head.parts.values() if SHARES in part.attributes]
    tree, reach, bound = KDTree(np.vstack([np.zeros((0, 3)), *held])), _EASING * _eye_span(head), []
    for part in parts:
        riding = ramp(np.minimum(tree.query(part.positions, distance_upper_bound=reach)[0], reach), reach, 0)
        binding = binding_of(part, joints, riding)
        bound.append(replace(without_shares(part), name=f"{part.name}_body", turn=0 * part.turn, binding=binding))
    return sorted(bound, key=lambda part: part.is_translucent)


def _stiff_digits(found: Mapping[str, Array]) -> list[str]:
    words = {"thumb": "thumb", "pinky": "little finger"}
    lacking = [digit for digit in DIGITS if not all(f"{side}_{digit}1" in found for side in SIDES)]
    if len(lacking) == len(DIGITS):
        return ["Its hands have no bones for fingers, so they keep one shape."]
    named = ", ".join(words.get(digit, f"{digit} finger") for digit in lacking)
    return [f"Its hands have no bones for these, so some hand shapes will be wrong: {named}."] if lacking else []


def _eye_span(head: Head) -> float:
    return float(np.linalg.norm(head.eye_centres["l"] - head.eye_centres["r"]))
