"""A VRM animation (VRMC_vrm_animation 1.0): the body, the face's presets and the gaze, for any VRM to play."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pygltflib as gl
from scipy.spatial.transform import Rotation

from ttavs.body.bones import BONE, FINGERS, HANDEDNESS, MIRROR, SIDES, THUMB_AXES
from ttavs.body.skeleton import Skeleton
from ttavs.body.vectors import Y, Z, about, inverse, shortest_arc, unit
from ttavs.datatypes.arrays import Array
from ttavs.export.writing import Write, gathering
from ttavs.head import arkit, load_head, mixing
from ttavs.head.encoding import Track, Writer
from ttavs.head.model import Head, eye_rotation, head_rotation
from ttavs.mpeg4.baps import BAP_COLUMN, BAP_COUNT
from ttavs.mpeg4.points import ANGLE_UNIT_RAD
from ttavs.pipeline.performance import Performance
from ttavs.render.look import Look

_EXTENSION = "VRMC_vrm_animation"
# Each of VRM's bones in an arm, with its parent and the one of ours that it turns as. A VRM has no twist bones, so its
# forearm takes only some of the twist, and its wrist the rest.
_ARM = {
    "Shoulder": ("chest", "sternoclavicular"),
    "UpperArm": ("Shoulder", "shoulder"),
    "LowerArm": ("UpperArm", "forearm_middle"),
    "Hand": ("LowerArm", "wrist"),
}
for _digit, _ours in {
    "Thumb": "thumb",
    "Index": "index",
    "Middle": "middle",
    "Ring": "ring",
    "Little": "pinky",
}.items():
    _joints = ("Metacarpal", "Proximal", "Distal") if _ours == "thumb" else ("Proximal", "Intermediate", "Distal")
    _chain = ["Hand", *(_digit + joint for joint in _joints)]
    _ARM |= {_chain[number]: (_chain[number - 1], f"{_ours}{number}") for number in (1, 2, 3)}
# There is no upper chest, since many a VRM has none, and players drop what a model lacks.
_BONES: dict[str, tuple[str, str]] = {"hips": ("", "root"), "spine": ("hips", "vl5"), "chest": ("spine", "vt6")}
for _side in ("left", "right"):
    _BONES |= {
        _side + name: (_side + parent if parent in _ARM else parent, f"{_side[0]}_{ours}")
        for name, (parent, ours) in _ARM.items()
    }
# The T-pose's left arm is raised to the side, and its thumb is level, half way between the fingers and the front.
_RAISED = about(Z, np.pi / 2)
_RAISED_THUMB = _RAISED @ shortest_arc(THUMB_AXES @ -Y, unit(Z - Y))
# Degrees of the left arm for speech that has no body, which would else be played in the T-pose.
_HANGING = {"shoulder_abduct": 14, "elbow_flexion": -14, "elbow_twisting": -15, "thumb1_pivot": 10} | {
    f"{finger}{joint}_flexion": -16 for finger in FINGERS for joint in "123"
}
# Each preset's mood and share of it. A preset moves the whole face, so one that would shut the eyes or hold the mouth
# open is held back.
_MOODS = {
    "happy": ("happy", 0.25),
    "relaxed": ("happy", 0.6),
    "sad": ("sad", 0.8),
    "angry": ("angry", 0.8),
    "surprised": ("surprised", 0.5),
}
_FAINTEST_MOOD = 0.05  # a model may block its mouth or its blinks under any mood at all


@contextmanager
def writer(path: Path, look: Look) -> Iterator[Write]:
    head = load_head(look.head)
    with gathering(lambda speech, _: path.write_bytes(_encoded(speech, head if head.body else load_head()))) as write:
        yield write


def _encoded(speech: Performance, head: Head) -> bytes:
    assert head.body is not None
    skeleton, faps = head.body.skeleton, speech.faps.astype(float)
    angles = np.tile(_hanging(), (len(faps), 1)) if speech.baps is None else speech.baps.astype(float) * ANGLE_UNIT_RAD
    bones, presets = _t_pose(skeleton, head.pivot.astype(float)), _presets(faps)
    nodes = {name: at for at, name in enumerate([*bones, *presets, "lookAt"])}
    file = Writer()
    document = file.document
    document.nodes = [gl.Node(name=name) for name in nodes]
    for name, (parent, offset) in bones.items():
        document.nodes[nodes[name]].translation = offset.tolist()
        if parent:
            document.nodes[nodes[parent]].children.append(nodes[name])
    document.scene, document.scenes = 0, [gl.Scene(nodes=[nodes[name] for name in ("hips", *presets, "lookAt")])]

    turns = _turns(skeleton, angles, faps)
    tracks = [Track.turning(nodes[name], turn) for name, turn in turns.items()]
    tracks.append(Track(nodes["hips"], "translation", turns["hips"] @ bones["hips"][1]))  # she sways about her feet
    tracks += [Track(nodes[name], "translation", np.outer(weights, (1, 0, 0))) for name, weights in presets.items()]
    left, right = (Rotation.from_matrix([eye_rotation(frame, side) for frame in faps]) for side in SIDES)
    tracks.append(Track.turning(nodes["lookAt"], (left * _half(left.inv() * right)).as_matrix()))
    file.animate(np.arange(len(faps)) / speech.fps, tracks)

    document.extensionsUsed = [_EXTENSION]
    document.extensions[_EXTENSION] = {
        "specVersion": "1.0",
        "humanoid": {"humanBones": {name: {"node": nodes[name]} for name in bones}},
        "expressions": {"preset": {name: {"node": nodes[name]} for name in presets}},
        "lookAt": {"node": nodes["lookAt"]},
    }
    return file.encoded()


def _raised(bone: str) -> Array:
    """One of our bones' turn from the zero pose to the T-pose."""
    if not bone.startswith(("l_", "r_")) or bone.endswith("sternoclavicular"):
        return np.eye(3)
    turn = _RAISED_THUMB if "thumb" in bone else _RAISED
    return turn if bone.startswith("l_") else np.asarray(MIRROR[:, None] * turn * MIRROR)


def _t_pose(skeleton: Skeleton, pivot: Array) -> dict[str, tuple[str, Array]]:
    """Each bone's parent, and its offset from that. The legs, which VRM requires, are made up."""
    floor, spine, chest = (skeleton.place(name) for name in ("root", "vl5", "vt6"))
    height, width = 0.92 * (spine - floor)[1], 0.55 * (skeleton.place("l_shoulder") - chest)[0]
    neck = 0.6 * (pivot - chest)
    bones = {"hips": ("", height * Y), "spine": ("hips", spine - floor - height * Y)}
    for name, (parent, ours) in _BONES.items():
        if name not in bones:
            above = _BONES[parent][1]
            bones[name] = parent, _raised(above) @ (skeleton.place(ours) - skeleton.place(above))
    bones |= {"neck": ("chest", neck), "head": ("neck", pivot - chest - neck)}
    for side, sign in (("left", 1), ("right", -1)):
        bones[f"{side}UpperLeg"] = "hips", np.array([sign * width, -0.05 * height, 0])
        bones[f"{side}LowerLeg"] = f"{side}UpperLeg", -0.43 * height * Y
        bones[f"{side}Foot"] = f"{side}LowerLeg", -0.43 * height * Y
    return bones


def _turns(skeleton: Skeleton, angles: Array, faps: Array) -> dict[str, Array]:
    """Each bone's turn from the T-pose, on its parent, as `(frames, 3, 3)`."""
    rotations = skeleton.posed(angles)[0]
    whole = {name: rotations[:, BONE[ours]] @ _raised(ours).T for name, (_, ours) in _BONES.items()}
    turns = {
        name: inverse(whole[parent]) @ whole[name] if parent else whole[name] for name, (parent, _) in _BONES.items()
    }
    nod = _half(Rotation.from_matrix([head_rotation(frame) for frame in faps])).as_matrix()
    return turns | {"neck": nod, "head": nod}


def _half(rotation: Rotation) -> Rotation:
    return Rotation.from_rotvec(rotation.as_rotvec() / 2)


def _hanging() -> Array:
    angles = np.zeros(BAP_COUNT)
    for name, degrees in _HANGING.items():
        angles[[BAP_COLUMN[f"{side}_{name}"] for side in SIDES]] = np.radians(degrees)
    return angles * HANDEDNESS


def _presets(faps: Array) -> dict[str, Array]:
    """Their weights, as `(frames,)`."""
    drive = mixing.speech(mixing.VRM_VOWELS) + mixing.moods() + arkit.drive().only(("eyeBlinkLeft", "eyeBlinkRight"))
    weights = dict(zip(drive.shapes, drive.weights(faps).T, strict=True))
    both = np.minimum(weights["eyeBlinkLeft"], weights["eyeBlinkRight"])  # not every model can wink
    return {
        **{preset: weights[viseme] for viseme, preset in mixing.VRM_VOWELS.items()},
        **{preset: share * np.maximum(weights[mood] - _FAINTEST_MOOD, 0) for preset, (mood, share) in _MOODS.items()},
        "blink": both,
        **{f"blink{side}": weights[f"eyeBlink{side}"] - both for side in ("Left", "Right")},
    }
