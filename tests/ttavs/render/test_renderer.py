import gc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from vispy.gloo import gl as opengl

from ttavs.head import HEADS
from ttavs.mpeg4 import fap_vector
from ttavs.render.context import on_gl_thread
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer
from ttavs.render.stills import pose

FRAMES = [
    pose("a", "joy"),
    pose("u"),
    pose("u"),
    pose("i") + fap_vector({"head_roll": 40_000}),
    pose(),
    pose("a", "joy"),
]


@pytest.mark.parametrize("quality", ["best", "live"])
def test_pictures_may_be_kept_and_are_the_same_one_by_one_as_together(gl, quality):
    renderer = Renderer(Look(size=(128, 128), quality=quality))
    kept = [renderer.draw(faps) for faps in FRAMES]
    np.testing.assert_array_equal(kept, list(renderer.draw_all(FRAMES)))
    np.testing.assert_array_equal(kept[0], kept[-1])
    kept[1][:] = 0
    assert kept[2].any() and (kept[0] != kept[2]).any()


def test_renderers_on_several_threads_do_not_mix_their_pictures(gl):
    def film(look):
        renderer = Renderer(look)
        frames = [renderer.draw(faps) for faps in FRAMES]
        renderer.close()
        return frames

    looks = [Look(head, size=(96, 96 + 8 * index), quality="live") for index, head in enumerate(HEADS.values())]
    with ThreadPoolExecutor(len(looks)) as threads:
        together = list(threads.map(film, looks))
    for look, frames in zip(looks, together, strict=True):
        np.testing.assert_array_equal(frames, film(look))


def test_closing_frees_all_that_the_driver_holds(gl):
    def held():
        kinds = opengl.glIsBuffer, opengl.glIsTexture, opengl.glIsFramebuffer, opengl.glIsRenderbuffer
        # The program that was used last is freed only when another is used.
        return sum(
            bool(is_kind(name)) for is_kind in (*kinds, opengl.glIsProgram, opengl.glIsShader) for name in range(9999)
        )

    def open_and_close():
        renderer = Renderer(Look(size=(64, 64), quality="live"))
        list(renderer.draw_all(FRAMES))
        in_use = on_gl_thread(held).result()
        renderer.close()
        return renderer, in_use, on_gl_thread(held).result()

    gc.collect()  # other tests' renderers
    _, _, before = open_and_close()
    renderer, in_use, after = open_and_close()
    assert in_use > before + 40
    assert after == before
    renderer.close()
    with pytest.raises(ValueError, match="closed"):
        renderer.draw(pose())
