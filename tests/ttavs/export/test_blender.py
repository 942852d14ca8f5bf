"""The animated head in real Blender, and as a head again."""

import json
import lzma
import platform
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from uv import find_uv_bin

from ttavs import MachineError, Synthesizer
from ttavs.head import HEADS, load_head
from ttavs.head.document import Document
from ttavs.head.encoding import encode
from ttavs.mpeg4 import COLUMN
from ttavs.runtime.cache import cache_folder, writing_to

BPY, ITS_PYTHON = "5.0.1", "3.11"
LIBRARIES = {
    "libGL.so.1": "libgl1",
    "libSM.so.6": "libsm6",
    "libXfixes.so.3": "libxfixes3",
    "libXi.so.6": "libxi6",
    "libXrender.so.1": "libxrender1",
    "libxkbcommon.so.0": "libxkbcommon0",
}
STORED = Path(__file__).parents[2] / "release" / "0.1.0" / "stored"
TEXT = '<gesture type="shake"><gaze to="up"><expression="surprise">爸爸去</expression></gaze></gesture>'
WAVE = '<gesture type="wave"><gesture type="shake"><gaze to="up">爸爸去</gaze></gesture></gesture>'
CREDIT, LICENCE = "某人", {"Commercial use": "no"}
# Each head's frame rate, and that of Blender's scene.
RATES = {"presenter": (30, 24), "presenter-lite": (60, 24), "body": (10, 24), "avatar": (25, 60), "photo": (29.97, 30)}


def install_blender():
    """It has its own pins, and runs on one version of Python, so it gets an environment to itself."""
    folder = cache_folder() / f"bpy-{BPY}"
    python = folder / "venv" / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    with writing_to(folder):
        if not (python.exists() and (folder / "installed").exists()):
            for step in (
                ["venv", "--clear", "--no-python-downloads", "--python", ITS_PYTHON, folder / "venv"],
                ["pip", "install", "--python", python, f"bpy=={BPY}"],
            ):
                if (done := subprocess.run([find_uv_bin(), "--no-config", *step], capture_output=True)).returncode:
                    raise MachineError(f"Blender needs Python {ITS_PYTHON} and a network: {done.stderr.decode()}")
            (folder / "installed").touch()
    return python


@pytest.fixture(scope="module")
def exported(synth, tmp_path_factory):
    """By name: a head, its speech, and their file."""
    folder, found = tmp_path_factory.mktemp("exported"), {}
    for name, (fps, _) in RATES.items():
        framing, text = ("body", WAVE) if name == "body" else ("head", TEXT)
        if not (path := HEADS.get(name.replace("body", "presenter-lite"))):
            (path := folder / f"{name}.head.glb").write_bytes(lzma.decompress((STORED / f"{name}.glb.xz").read_bytes()))
            path.write_bytes(encode(replace(load_head(path), credit=CREDIT, licence=LICENCE)))
        speech = Synthesizer(head=path, fps=fps, framing=framing).synthesize(text)
        faps = speech.faps.copy()
        faps[-2:, [COLUMN["open_jaw"], COLUMN["raise_b_midlip"]]] = (1300, -1400), (2500, -2600)  # beyond a weight of 1
        faps[-2:, COLUMN["head_roll"]] = 20_000
        (speech := replace(speech, faps=faps)).save(folder / f"{name}.glb")
        found[name] = load_head(path), speech, folder / f"{name}.glb"
    return found


@pytest.fixture(scope="module")
def in_blender(exported, need, program):
    """By name: each part's vertices in every frame, and what else Blender found."""
    if Path("/etc/debian_version").exists():
        for library, package in LIBRARIES.items():
            program(f"/usr/lib/{platform.machine()}-linux-gnu/{library}", package)
    command = [need(install_blender), "-I", Path(__file__).with_name("in_blender.py")]
    for name, (_, speech, path) in exported.items():
        command += [path, len(speech.faps), *RATES[name], path.with_suffix(".npz")]
    subprocess.run([*map(str, command)], check=True)
    return {
        name: (dict(np.load(path.with_suffix(".npz"))), json.loads(path.with_suffix(".json").read_bytes()))
        for name, (*_, path) in exported.items()
    }


@pytest.mark.parametrize("name", RATES)
def test_blender_puts_every_vertex_of_every_frame_where_we_do(exported, in_blender, name):
    (head, speech, _), (vertices, _) = exported[name], in_blender[name]
    assert np.abs(speech.faps[:, [COLUMN["head_yaw"], COLUMN["pitch_l_eyeball"]]]).max(axis=0).min() > 5000
    head, bodies = head.framed(speech.framing), [None] * len(speech.faps) if speech.baps is None else speech.baps
    assert vertices.keys() == head.parts.keys()
    for part in head.parts.values():
        frames = [head.posed(part, faps, baps) for faps, baps in zip(speech.faps, bodies, strict=True)]
        ours = np.array(frames)[:, np.unique(part.triangles)]
        assert np.linalg.norm(vertices[part.name] - ours, axis=2).max() < 0.0005, part.name


def test_a_photograph_stays_flat_in_blender_and_keeps_its_terms(exported, in_blender):
    photo, presenter = in_blender["photo"][1], in_blender["presenter"][1]
    assert ("skin" in photo["unlit"], "tongue" in photo["unlit"], presenter["unlit"]) == (True, False, [])
    assert (photo["credit"], photo["licence"]) == (CREDIT, LICENCE)


@pytest.mark.parametrize("name", RATES)
def test_every_weight_lies_from_0_to_1(exported, name):
    document = Document(path := exported[name][2], path.read_bytes())
    (animation,) = document.json["animations"]
    samplers = [each["sampler"] for each in animation["channels"] if each["target"]["path"] == "weights"]
    weights = np.concatenate([document.array(animation["samplers"][at]["output"]) for at in samplers])
    assert 0 <= weights.min() < weights.max() <= 1


@pytest.mark.parametrize("name", RATES)
def test_an_export_is_the_same_head_again(exported, name):
    head, speech, path = exported[name]
    assert encode(load_head(path)) == encode(head.framed("head") if speech.baps is None else head)
