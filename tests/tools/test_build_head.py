from io import BytesIO

import numpy as np
import pytest
from PIL import Image

from tools.build_head import build
from tools.head.source import Source
from ttavs.head import HEADS, load_head
from ttavs.mpeg4 import FAP_COUNT
from ttavs.mpeg4.baps import BAP_COUNT


@pytest.mark.parametrize("presenter", HEADS)
def test_the_script_rebuilds_the_committed_head(makehuman, tmp_path, presenter):
    (tmp_path / "head.glb").write_bytes(build(Source(makehuman), presenter))
    head, rebuilt = load_head(presenter), load_head(tmp_path / "head.glb")
    assert rebuilt.points == head.points
    for name, part in head.parts.items():
        twin = rebuilt.parts[name]
        np.testing.assert_allclose(twin.positions, part.positions, atol=1e-6)
        np.testing.assert_allclose(twin.morphed(np.full(68, 100)), part.morphed(np.full(68, 100)), atol=2e-5)
        for kind, image in part.images.items():
            ours, theirs = (np.array(Image.open(BytesIO(data)), float) for data in (image, twin.images[kind]))
            assert np.abs(ours - theirs).mean() < 0.5
    np.testing.assert_allclose(rebuilt.body.skeleton.places, head.body.skeleton.places, atol=1e-6)
    np.testing.assert_allclose(rebuilt.body.unbind, head.body.unbind, atol=1e-5)
    assert list(rebuilt.body.parts) == list(head.body.parts)
    faps, baps = np.zeros(FAP_COUNT), np.full(BAP_COUNT, 30_000)
    for name, part in head.body.parts.items():
        twin = rebuilt.body.parts[name]
        np.testing.assert_allclose(rebuilt.posed(twin, faps, baps), head.posed(part, faps, baps), atol=1e-4)
        assert np.abs(twin.attributes["color"] - part.attributes["color"]).mean() < 1e-4
