"""Makes up the joints that a model's skeleton lacks. The model stands upright and faces +z."""

from collections.abc import Mapping

import numpy as np

from ttavs.body.bones import BONE, DIGITS, FINGERS, SIDES
from ttavs.body.vectors import Y, Z, across, unit
from ttavs.datatypes.arrays import Array, Indices
from ttavs.rigging.formats.limbs import TRUNK_DROPS

# The presenters' proportions. A hand's length is a share of the arm's, and the others are shares of the hand's.
_HAND, _PALM, _KNUCKLE_SPACING = 0.36, 0.55, 0.11
_FINGER_BONES, _THUMB_BONES = np.array([0.18, 0.15, 0.12]), np.array([0.17, 0.19, 0.14])
_THUMB_START = 0.2, 0.13  # along the hand, and towards its thumb's side
_METACARPAL_START, _COLLAR_START = 0.3, 0.15  # of the way from the wrist to a knuckle, and from the spine to a shoulder
_FEWEST_VERTICES = 4


def completed(found: Mapping[str, Array], vertices: Array, owners: Indices) -> dict[str, Array]:
    """All that `straightened` needs. `owners` has the bone that each of the vertices follows most."""
    arm = sum(_distance(found[f"l_{a}"], found[f"l_{b}"]) for a, b in (("shoulder", "elbow"), ("elbow", "wrist")))
    middle = (found["l_shoulder"] + found["r_shoulder"]) / 2
    usual = {bone: middle - drop * arm * Y for bone, drop in TRUNK_DROPS.items()}
    joints = usual | dict(found) | {"root": usual["root"]}  # a model's own root may be at its hips
    for side in SIDES:
        own = {name[2:]: place for name, place in found.items() if name.startswith(f"{side}_")}
        skins = {name[2:]: vertices[owners == at] for name, at in BONE.items() if name.startswith(f"{side}_")}
        collar = {"sternoclavicular": middle + _COLLAR_START * (own["shoulder"] - middle)}
        joints |= {f"{side}_{name}": place for name, place in (collar | _with_digits(own, skins, arm)).items()}
    return joints


def _with_digits(found: Mapping[str, Array], skins: Mapping[str, Array], arm: float) -> dict[str, Array]:
    wrist = found["wrist"]
    skin = np.vstack([each for bone, each in skins.items() if bone.startswith(("wrist", *FINGERS))]) - wrist
    knuckles = {at: found[f"{finger}1"] for at, finger in enumerate(FINGERS) if f"{finger}1" in found}
    has_skin = len(skin) >= _FEWEST_VERTICES
    along = unit(np.mean([*knuckles.values()], axis=0) - wrist if len(knuckles) > 1 else wrist - found["elbow"])
    length = float(np.clip((skin @ along).max() / arm if has_skin else _HAND, _HAND / 2, _HAND * 2)) * arm
    if len(knuckles) > 1:
        step = (knuckles[max(knuckles)] - knuckles[min(knuckles)]) / (max(knuckles) - min(knuckles))
    else:
        widest = np.linalg.eigh(np.cov(across(skin, along).T))[1][:, -1] if has_skin else unit(across(Z, along))
        forward = found["thumb1"] - wrist if "thumb1" in found else Z
        step = -np.copysign(_KNUCKLE_SPACING * length, widest @ forward) * widest
    starts = {"thumb": wrist + length * (_THUMB_START[0] * along - _THUMB_START[1] * unit(step))}
    known, knuckle = next(iter(knuckles.items()), (1, wrist + _PALM * length * along))
    starts |= {finger: knuckle + (at - known) * step for at, finger in enumerate(FINGERS)}
    joints = dict(found)
    for digit in DIGITS:
        way, bones = (unit(along - unit(step)), _THUMB_BONES) if digit == "thumb" else (along, _FINGER_BONES)
        joints |= _digit({f"{digit}1": starts[digit], **found}, digit, skins, way, bones * length)
    metacarpals = {f"{name}0": wrist + _METACARPAL_START * (joints[f"{name}1"] - wrist) for name in FINGERS}
    return metacarpals | joints


def _digit(
    found: Mapping[str, Array], digit: str, skins: Mapping[str, Array], way: Array, usual: Array
) -> dict[str, Array]:
    """Its three joints and its tip. Those that it lacks go straight on from its last, to where its skin ends."""
    names = [digit + joint for joint in ("1", "2", "3", "_tip")]
    chain = [found[name] for name in names if name in found]
    if len(chain) == len(names) and _distance(*chain[-2:]) < usual[-1] / 4:
        chain.pop()  # some programs leave an end on its parent
    if len(chain) < len(names):
        last, lengths = chain[-1], usual[len(chain) - 1 :]
        way, skin = unit(last - chain[-2]) if len(chain) > 1 else way, skins[names[len(chain) - 1]]
        if len(skin) >= _FEWEST_VERTICES:
            lengths = lengths * np.clip(((skin - last) @ way).max() / lengths.sum(), 0.5, 2)
        chain += [last + reach * way for reach in lengths.cumsum()]
    return dict(zip(names, chain, strict=True))


def _distance(first: Array, second: Array) -> float:
    return float(np.linalg.norm(first - second))
