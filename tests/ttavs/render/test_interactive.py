import numpy as np
import pytest

from ttavs.render.antialiasing import OutlineSmoother
from ttavs.render.boxes import Box
from ttavs.render.camera import Camera
from ttavs.render.context import on_gl_thread
from ttavs.render.interactive import InteractiveScene
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.render.stills import pose
from ttavs.render.targets import Target

SIZE = 180, 240


@pytest.mark.parametrize("samples", [1, 2])
def test_a_window_smooths_her_outline_however_many_samples_it_draws(gl, head, monkeypatch, samples):
    width, height = (samples * side for side in SIZE)
    large = Renderer(Look(size=(2 * width, 2 * height), background="transparent")).draw(pose())
    truth = large[::-1, :, 3].reshape(height, 2, width, 2).mean(axis=(1, 3))

    def error():
        scene, target = InteractiveScene(head.framed("head")), Target(SIZE, samples, (0, 0, 0, 0))
        target.begin(Box(0, 0, *SIZE))
        scene.draw(pose().astype(np.float32), Camera(head.framed("head"), SIZE, 0), target.size)
        return (target.read()[..., 3] - truth)[: height // 5].std()  # her shoulders

    smoothed = on_gl_thread(error).result()
    monkeypatch.setattr(OutlineSmoother, "smooth", lambda *_: None)
    assert smoothed < 0.5 * on_gl_thread(error).result()
