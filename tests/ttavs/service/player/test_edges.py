import numpy as np

from tests.ttavs.service.player.test_sound_and_picture import picture

# Each frame seems to take a tenth of a second.
SLOW_DEVICE = """() => {
  const request = requestAnimationFrame;
  let nowMs = performance.now();
  window.requestAnimationFrame = (draw) => request(() => draw((nowMs += 100)));
  her.style.width = "200px";
}"""


def test_her_outline_stays_smooth_on_a_device_that_draws_one_sample_a_pixel(player):
    player.evaluate(SLOW_DEVICE)
    player.wait_for_function("() => her.shadowRoot.querySelector('canvas').width === 200")
    opacity = np.array(picture(player))[..., 3]
    shoulder = opacity[-len(opacity) // 6 :, 15:55]
    assert ((shoulder > 10) & (shoulder < 245)).any(axis=0).mean() > 0.7
