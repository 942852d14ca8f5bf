import shutil

import pytest
from playwright.sync_api import expect

from tests.eval.study.studies import HEAD, STUDIES, run

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def rendered(tmp_path_factory, synth, gl):
    home = tmp_path_factory.mktemp("studies")

    def render(design):
        if not (folder := home / design).exists():
            assert run("new", folder, "--design", design)[0] == 0
            (folder / "study.toml").write_text(f'design = "{design}"\n{HEAD}{STUDIES[design]}', encoding="utf-8")
            (folder / "theirs").mkdir()
            for name, text in (("m1", "爸爸"), ("m2", "你好")) * (design == "intelligibility"):
                synth.synthesize(text).save(folder / "theirs" / f"{name}.mp4", size=(32, 32))
            code, _, error = run("render", folder)
            assert code == 0, error
        return shutil.copytree(folder, tmp_path_factory.mktemp("copy") / design)

    return render
