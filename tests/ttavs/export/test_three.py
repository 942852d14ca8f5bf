"""The animated head in real three.js, and a VRM animation in pixiv's player."""

import json
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ttavs import Synthesizer
from ttavs.body.bones import BONE, DIGITS
from ttavs.head import HEADS, load_head
from ttavs.head.model import head_rotation
from ttavs.mpeg4 import COLUMN
from ttavs.render.stills import pose

TEXT = '<gesture type="ok"><gesture type="shake"><gaze to="up">爸爸去</gaze></gesture></gesture>'
PRESETS = ["aa", "ih", "ou", "ee", "oh", "happy", "angry", "sad", "surprised", "blink", "blinkLeft", "blinkRight"]
HEAD = HEADS["presenter-lite"]


@pytest.fixture(scope="module")
def play(npm, tmp_path_factory):
    """What `in_three.mjs` finds in some frames of a speech."""
    folder = tmp_path_factory.mktemp("three")
    for package in ("three@0.180.0", "@pixiv/three-vrm-core@3.5.5", "@pixiv/three-vrm-animation@3.5.5"):
        npm(package, folder)
    shutil.copy(Path(__file__).with_name("in_three.mjs"), folder)
    (folder / "a.vrm").write_text(json.dumps(vrm_of(load_head(HEAD))))

    def run(speech, suffix, frames):
        speech.save(folder / f"a.{suffix}")
        times = [str(frame / speech.fps) for frame in frames]
        return json.loads(subprocess.check_output(["node", "in_three.mjs", f"a.{suffix}", *times], cwd=folder))

    return run


@pytest.fixture(scope="module")
def speeches(synth):
    return {framing: Synthesizer(head=HEAD, framing=framing).synthesize(TEXT) for framing in ("head", "body")}


def joints_of(side):
    """By VRM's name: its parent, and our bone."""
    arm = {"Shoulder": "sternoclavicular", "UpperArm": "shoulder", "LowerArm": "elbow", "Hand": "wrist"}
    chains = [["chest", *(side + name for name in arm)]]
    ours = [*arm.values()]
    for digit in DIGITS:
        joints = ("Metacarpal", "Proximal", "Distal") if digit == "thumb" else ("Proximal", "Intermediate", "Distal")
        chains.append([f"{side}Hand", *(side + digit.replace("pinky", "little").title() + each for each in joints)])
        ours += [digit + number for number in "123"]
    links = [link for chain in chains for link in zip(chain[1:], chain, strict=False)]
    return {name: (parent, f"{side[0]}_{bone}") for (name, parent), bone in zip(links, ours, strict=True)}


def vrm_of(head):
    """Her skeleton in the T-pose, as VRM's standard words it."""
    place = head.body.skeleton.place
    bones = {"hips": (None, place("vl5") - place("root")), "spine": ("hips", (0, 0, 0))}
    bones |= {"chest": ("spine", place("vt6") - place("vl5")), "neck": ("chest", (0, 0.1, 0))}
    bones |= {"head": ("neck", (0, 0.05, 0))}
    for side, sign in (("left", 1), ("right", -1)):
        legs = ["hips", *(side + name for name in ("UpperLeg", "LowerLeg", "Foot"))]
        bones |= {name: (parent, (0, -0.25, 0)) for name, parent in zip(legs[1:], legs, strict=False)}
        joints = joints_of(side)
        for name, (parent, ours) in joints.items():
            x, y, z = offset = place(ours) - place(joints[parent][1] if parent in joints else "vt6")
            if "Thumb" in parent:
                offset = np.linalg.norm(offset) * np.array([sign, 0, 1]) / np.sqrt(2)
            elif parent not in ("chest", f"{side}Shoulder"):
                offset = -sign * y, sign * x, z
            bones[name] = parent, offset
    nodes = [{"name": name, "translation": [*map(float, offset)]} for name, (_, offset) in bones.items()]
    for at, (parent, _) in enumerate([*bones.values()][1:], 1):
        nodes[[*bones].index(parent)].setdefault("children", []).append(at)
    table = {
        "specVersion": "1.0",
        "meta": {"name": "a", "authors": ["a"], "licenseUrl": "https://vrm.dev/licenses/1.0/"},
        "humanoid": {"humanBones": {name: {"node": at} for at, name in enumerate(bones)}},
        "expressions": {"preset": {name: {} for name in PRESETS}},
        "lookAt": {"type": "bone"},
    }
    scene = {"asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": [0]}], "nodes": nodes}
    return scene | {"extensionsUsed": ["VRMC_vrm"], "extensions": {"VRMC_vrm": table}}


@pytest.mark.parametrize("framing", ["head", "body"])
def test_three_js_puts_every_vertex_where_we_do(play, speeches, framing):
    speech, head, frames = speeches[framing], load_head(HEAD).framed(framing), (6, 12, 20)
    for frame, theirs in zip(frames, play(speech, "glb", frames), strict=True):
        assert theirs.keys() == head.parts.keys()
        for part in head.parts.values():
            ours = head.posed(part, speech.faps[frame], None if speech.baps is None else speech.baps[frame])
            np.testing.assert_allclose(theirs[part.name], ours, atol=2e-5, err_msg=part.name)


def test_a_vrm_of_her_size_has_every_joint_of_its_arms_where_she_has(play, speeches):
    speech, skeleton = speeches["body"], load_head(HEAD).body.skeleton
    frames = range(0, len(speech.faps) - 1, 5)
    assert np.ptp(speech.baps[frames], axis=0).max() > 100_000
    for frame, theirs in zip(frames, play(speech, "vrma", frames), strict=True):
        rotations, starts = skeleton.posed(speech.baps[frame] * 1e-5)
        ours = starts - skeleton.place("root")
        for name, (_, bone) in (joints_of("left") | joints_of("right")).items():
            assert np.linalg.norm(theirs["places"][name] - ours[BONE[bone]]) < 0.004, name
            from_chest = np.subtract(theirs["places"][name], theirs["places"]["chest"])
            np.testing.assert_allclose(from_chest, ours[BONE[bone]] - ours[BONE["vt6"]], atol=1e-4, err_msg=name)
        facing = rotations[BONE["vt6"]] @ head_rotation(speech.faps[frame])[:, 2]
        np.testing.assert_allclose(theirs["facing"], facing, atol=1e-4)


def test_with_no_body_a_vrm_lets_its_arms_hang_and_moves_its_face(play, speeches):
    faces = {"aa": pose("a"), "ih": pose("i"), "ou": pose("u"), "sad": pose("sil", "sadness")}
    faces |= {"blink": pose(face="au=43"), "blinkLeft": pose(face="au=43L"), "": pose("b")}
    faps = np.array([*faces.values(), pose()], np.float32)
    faps[-2, [COLUMN[f"{way}_{side}_eyeball"] for way in ("yaw", "pitch") for side in "lr"]] = 3e4, 2e4, 1e4, 1e4
    seen = play(replace(speeches["head"], faps=faps), "vrma", range(len(faces)))
    for name, each in zip(faces, seen, strict=True):
        assert [preset for preset, weight in each["weights"].items() if weight > 0.4] == name.split()
    np.testing.assert_allclose(seen[-1]["gaze"], np.degrees([0.25, 0.1]), atol=0.1)  # to her left, and down
    for side in ("left", "right"):
        arm = np.subtract(seen[0]["places"][f"{side}Hand"], seen[0]["places"][f"{side}UpperArm"])
        assert arm[1] < -0.9 * np.linalg.norm(arm)
