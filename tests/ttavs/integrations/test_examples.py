from ast import literal_eval
from pathlib import Path
from runpy import run_path

import numpy as np
import pytest
from PIL import Image

from tests.ttavs.integrations.script import run

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.mark.parametrize("name", ["pipecat_agent.py", "livekit_agent.py"])
def test_the_example_is_interrupted_and_answers_again(synth, gl, name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    run(run_path(str(EXAMPLES / name))["main"]())
    story, apology = (literal_eval(line)["content"] for line in capsys.readouterr().out.splitlines())
    assert story.startswith("好的，")
    assert ("好的，我来讲个故事。" + "从前有座山，山里有座庙。" * 4).startswith(story)
    assert apology == "抱歉，您请说。"
    assert np.asarray(Image.open("her.png").convert("L")).std() > 10
