import numpy as np
import pytest

from expressions import BASIC
from ttavs.mpeg4 import COLUMN, columns
from ttavs.render.stills import pose

WIDTH, UPPER_LIP, CORNER = (COLUMN[name] for name in ("stretch_l_cornerlip", "lower_t_midlip", "raise_l_cornerlip"))


@pytest.mark.parametrize("viseme", ["a", "i", "u", "b"])
@pytest.mark.parametrize("expression", BASIC[1:])
def test_speech_leaves_an_emotion_its_brows_lids_cheeks_and_head(viseme, expression):
    kept = columns("*_eyebrow", "*_eyelid", "*_cheek", "*_nose", "head_*")
    assert pose("sil", expression)[kept].any()
    np.testing.assert_array_equal(pose(viseme, expression)[kept], pose("sil", expression)[kept])


@pytest.mark.parametrize("fap", [WIDTH, UPPER_LIP])
def test_a_smile_and_a_spread_vowel_do_not_add_up_to_a_grimace(fap):
    smile, vowel, both = (abs(face[fap]) for face in (pose("sil", "joy"), pose("i"), pose("i", "joy")))
    assert smile < both < smile + 0.5 * vowel


def test_a_smile_covers_its_teeth_for_a_rounded_vowel():
    assert pose("sil", "joy")[UPPER_LIP] < -100
    assert pose("u", "joy")[UPPER_LIP] == pytest.approx(pose("u")[UPPER_LIP], abs=2)


def test_a_smile_holds_its_corners_up_against_an_open_jaw():
    assert pose("a", "joy")[CORNER] - pose("a")[CORNER] > 1.1 * pose("sil", "joy")[CORNER]


def test_a_smile_pushes_the_lower_lid_up_until_it_no_longer_sags(head):
    skin = head.parts["skin"]
    outer, lower, inner = (head.points[point][1] for point in ("3.7", "3.3", "3.11"))

    def sag(faps):
        heights = skin.morphed(faps)[:, 1]
        return (heights[outer] + heights[inner]) / 2 - heights[lower]

    assert sag(pose("sil", "joy")) < 0.2 * sag(pose())
