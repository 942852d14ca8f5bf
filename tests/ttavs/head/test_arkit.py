from itertools import product

import numpy as np
import pytest

from expressions import BASIC
from ttavs.head import arkit
from ttavs.render.stills import pose
from visemes import VISEMES

OPPOSED = [
    ("browDown{}", "browOuterUp{}"),
    ("browDown{}", "browInnerUp"),
    ("eyeWide{}", "eyeBlink{}"),
    ("eyeWide{}", "eyeSquint{}"),
    ("eyeLookUp{}", "eyeLookDown{}"),
    ("eyeLookIn{}", "eyeLookOut{}"),
    ("jawLeft", "jawRight"),
    ("mouthLeft", "mouthRight"),
    ("mouthSmile{}", "mouthFrown{}"),
    ("mouthSmile{}", "mouthPucker"),
    ("mouthStretch{}", "mouthPucker"),
    ("mouthFunnel", "mouthRollLower"),
    ("mouthPress{}", "mouthLowerDown{}"),
]


def named(faps):
    return dict(zip(arkit.NAMES, arkit.weights(np.atleast_2d(faps).astype(float)).T, strict=True))


@pytest.fixture(scope="module")
def weights():
    poses = np.array([pose(viseme, expression) for viseme, expression in product(VISEMES, BASIC)])
    random = np.random.default_rng(0)
    return named(
        np.vstack([poses, random.dirichlet(np.full(len(poses), 0.02), 300) @ poses, random.normal(0, 200, (300, 68))])
    )


@pytest.mark.parametrize(("first", "second"), OPPOSED)
def test_opposing_shapes_never_act_together(weights, first, second):
    for side in ("Left", "Right"):
        one, other = weights[first.format(side)], weights[second.format(side)]
        assert (np.minimum(one, other).max() < 1e-9, one.any(), other.any()) == (True, True, True)


@pytest.mark.parametrize(
    ("faps", "shape", "least"),
    [
        (pose("sil", "anger"), "browDownLeft", 0.7),
        (pose("sil", "sadness"), "browInnerUp", 0.7),
        (pose("sil", "surprise"), "browOuterUpRight", 0.7),
        (pose("f"), "mouthRollLower", 0.35),
    ],
)
def test_the_shape_that_matters_is_kept(faps, shape, least):
    assert named(faps)[shape] > least
