import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
PROGRAM = """
import eval.sentences, expressions, ssml_ext, ttavs, visemes
eval.sentences.load_sentences(None)
ttavs.Synthesizer().synthesize('<expression="joy">2个A</expression>').save("a.mp4", size=(32, 32))
print(*(package.__file__ for package in (eval, expressions, ssml_ext, ttavs, visemes)), sep="\\n")
"""


def test_the_installed_wheel_works_outside_the_checkout(synth, gl, tmp_path):
    site = tmp_path / "site"
    install = ["install", "--quiet", "--no-deps", "--no-build-isolation", "--no-index", "--target", site, ROOT]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    environment = os.environ | {"PYTHONPATH": str(site)}
    homes = subprocess.check_output([sys.executable, "-c", PROGRAM], cwd=tmp_path, env=environment, text=True)
    assert [Path(home).is_relative_to(site) for home in homes.splitlines()] == [True] * 5
    assert (tmp_path / "a.mp4").stat().st_size > 1000
