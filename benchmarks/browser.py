"""What a frame costs the browser player with each framing, in Chromium: `python -m benchmarks.browser [HEAD]`.

Two avatars say the same text and are drawn in turn, each until its pixels can be read, so a busy machine slows both.
"""

import shutil
import sys

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.server import serving
from eval.sentences import load_sentences

_FLAGS = ["--disable-quic", "--disable-background-networking", "--enable-unsafe-swiftshader"]
# For each framing and frame: the milliseconds in the script, and until the picture is there.
_TIME_FRAMES = """async ([head, text]) => {
  const [request, costs] = [requestAnimationFrame, []];
  const avatars = ["head", "body"].map((framing) => {
    const her = document.body.appendChild(document.createElement("ttavs-avatar"));
    Object.entries({ head, framing, style: "width: 256px" }).forEach((pair) => her.setAttribute(...pair));
    return her;
  });
  await Promise.all(avatars.map((her) => her.ready));
  const draws = [];
  window.requestAnimationFrame = (draw) => void draws.push(draw);
  await new Promise((resolve) => request(() => request(resolve)));
  for (const her of avatars) her.speak(text);
  while (avatars.every((her) => her.speaking)) {
    await new Promise(request);
    const frame = draws.splice(0).map((draw, at) => {
      const [gl, began] = [avatars[at].shadowRoot.querySelector("canvas").getContext("webgl2"), performance.now()];
      draw(0); // no time seems to pass, so she keeps her full resolution
      const scripted = performance.now();
      gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
      return [scripted - began, performance.now() - began];
    });
    if (avatars.every((her) => her.currentTime !== null)) costs.push(frame);
  }
  return costs;
}"""


def main(head: str = "presenter") -> None:
    with serving() as server, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_FLAGS).new_page()
        page.goto(f"{server.url}/healthz")
        page.add_script_tag(url="/ttavs-avatar.js")
        page.click("body")  # which allows sound
        costs = np.array(page.evaluate(_TIME_FRAMES, [head, "".join(load_sentences(None)[:4])]))
    for name, (alone, with_body) in zip(("in the script", "in all"), np.median(costs, axis=0).T, strict=True):
        print(f"{name}: {alone:.1f} ms for the head, {with_body:.1f} with the body, {with_body / alone:.2f} times")
    print(f"medians of {len(costs)} frames of 512x512")


if __name__ == "__main__":
    main(*sys.argv[1:])
