import pytest

from ttavs.mpeg4 import COLUMN
from ttavs.text.pronunciation.pinyin import FINALS, INITIALS
from visemes import VISEMES, final_steps, initial_viseme


def path(final, **options):
    return [step.viseme.name for step in final_steps(final, **options) if not step.is_ending]


def test_the_21_initials_and_38_finals_use_all_20_visemes_but_silence():
    used = {initial_viseme(initial, "a").name for initial in INITIALS} | {
        name for final in FINALS for name in path(final)
    }
    assert (len(INITIALS), len(FINALS), len(VISEMES)) == (21, 38, 20)
    assert used == set(VISEMES) - {"sil"}


def test_targets_name_real_faps():
    assert {fap for viseme in VISEMES.values() for fap in viseme.faps} <= set(COLUMN)


@pytest.mark.parametrize(
    ("final", "shapes"), [("iao", ["i", "ao"]), ("uang", ["u", "a"]), ("ve", ["v", "ei"]), ("an", ["ai"])]
)
def test_a_final_passes_through_its_shapes(final, shapes):
    assert path(final) == shapes
    assert path(final, erhua=True) == [*shapes, "er"]
    assert sum(step.share for step in final_steps(final)) == pytest.approx(1)


@pytest.mark.parametrize(
    ("initial", "final"), [("d", "u"), ("sh", "uei"), ("j", "v"), ("l", "ve"), ("b", "u"), ("f", "u")]
)
def test_a_consonant_rounds_before_u_and_ü(initial, final):
    def width(viseme):
        return viseme.faps.get("stretch_l_cornerlip_o", 0)

    assert width(initial_viseme(initial, final)) < width(initial_viseme(initial, "a")) - 60
