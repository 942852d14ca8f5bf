import json
import shutil
import subprocess
from io import BytesIO

import numpy as np
from PIL import Image

from tools.build_head import build
from ttavs import MachineError
from ttavs.head import DEFAULT_HEAD, load_head

VALIDATE = """
require("gltf-validator").validateBytes(new Uint8Array(require("fs").readFileSync(process.argv[1])))
    .then(report => console.log(JSON.stringify(report.issues)))
"""


def test_the_script_rebuilds_the_committed_head(need, head, tmp_path):
    (tmp_path / "head.glb").write_bytes(need(build))
    rebuilt = load_head(tmp_path / "head.glb")
    assert rebuilt.points == head.points
    for name, part in head.parts.items():
        twin = rebuilt.parts[name]
        np.testing.assert_allclose(twin.positions, part.positions, atol=1e-6)
        np.testing.assert_allclose(twin.morphed(np.full(68, 100)), part.morphed(np.full(68, 100)), atol=2e-5)
        for kind, image in part.images.items():
            ours, theirs = (np.array(Image.open(BytesIO(data)), float) for data in (image, twin.images[kind]))
            assert np.abs(ours - theirs).mean() < 0.5


def install_validator(folder):
    command = [
        shutil.which("npm"),
        "install",
        "--silent",
        "--no-audit",
        "--prefix",
        folder,
        "gltf-validator@2.0.0-dev.3.10",
    ]
    if command[0] is None or subprocess.run(command).returncode:
        raise MachineError("The Khronos validator needs Node.js, npm and a network.")


def test_the_head_passes_the_khronos_validator(need, tmp_path):
    need(install_validator, tmp_path)
    issues = json.loads(subprocess.check_output(["node", "-e", VALIDATE, DEFAULT_HEAD], cwd=tmp_path))
    assert (issues["numErrors"], issues["numWarnings"]) == (0, 0), [
        each for each in issues["messages"] if each["severity"] < 2
    ][:5]
