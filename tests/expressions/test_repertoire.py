import pytest

from expressions import BASIC, ActError, Repertoire
from expressions.tables import expand, table
from expressions.units import recipe_faps
from ttavs.mpeg4 import LOW_LEVEL


def faps(tag, repertoire=None, **attributes):
    return dict((repertoire or Repertoire()).interpret(tag, attributes).faps)


def test_the_package_knows_exactly_the_low_level_faps():
    names = {fap.name for fap in LOW_LEVEL}
    assert {name for pattern in table("faps")["names"] for name in expand(pattern)} == names
    assert {name for unit in table("units")["units"] for name in recipe_faps(unit)} <= names
    assert Repertoire().names[:7] == BASIC


@pytest.mark.parametrize("attributes", [{"type": "JOY"}, {"name": "joy"}, {"type": "happy"}, {"type": "高兴"}])
def test_synonyms_and_letter_case_name_the_same_expression(attributes):
    assert faps("expression", **attributes) == faps("expression", type="joy")


@pytest.mark.parametrize("name", BASIC[1:])
def test_a_basic_emotion_grows_quickly_and_then_levels_off(name):
    full = faps("expression", type=name)
    for intensity, share in (("0", 0), ("0.3", 0.489), ("0.6", 0.816), ("0.9", 0.981)):
        wanted = {fap: share * value for fap, value in full.items()}
        assert dict.fromkeys(full, 0) | faps("expression", type=name, intensity=intensity) == pytest.approx(wanted)


@pytest.mark.parametrize("name", ["worried", "mine", "joy"])
def test_other_expressions_scale_in_proportion_even_under_a_basic_name(name):
    mine = Repertoire('[expressions.mine]\nau = "12"\n[expressions.joy]\nau = "6"')
    half = {fap: value / 2 for fap, value in faps("expression", mine, type=name).items()}
    assert faps("expression", mine, type=name, intensity="0.5") == pytest.approx(half)


def test_mixtures_add():
    joy, surprise = faps("expression", type="joy"), faps("expression", type="surprise")
    assert faps("expression", type="joy:0.6 surprise:0.4")["open_jaw"] == pytest.approx(
        0.6 * joy["open_jaw"] + 0.4 * surprise["open_jaw"]
    )


def test_the_two_sides_of_a_unit_add_up_to_the_whole():
    assert recipe_faps("12L+12R") == pytest.approx(recipe_faps("12"))
    assert "raise_r_cornerlip" not in recipe_faps("12L")


@pytest.mark.parametrize(
    ("tag", "attributes", "cause"),
    [
        ("expression", {"type": "joi"}, 'Did you mean "joy"'),
        ("expression", {"type": "joy", "intensity": "nan"}, "from 0 to 1"),
        ("expression", {}, "needs a type"),
        ("face", {"au": "57"}, "cannot move it forward"),
        ("face", {"left-brow": "upp"}, "raised"),
        ("gesture", {"type": "nod", "times": "4"}, "1, 2 or 3"),
        ("gaze", {"yaw": "90"}, "degrees"),
    ],
)
def test_a_wrong_tag_names_its_cause(tag, attributes, cause):
    with pytest.raises(ActError, match=cause):
        Repertoire().interpret(tag, attributes)


def test_a_user_can_build_on_a_shipped_expression():
    mine = Repertoire('version = 1\n[expressions.smirk]\nbase = "surprise:0.5"\nfaps = { "pull_{l,r}_ear" = 9 }')
    smirk = faps("expression", mine, type="smirk")
    assert smirk == faps("expression", type="surprise", intensity="0.5") | {"pull_l_ear": 9, "pull_r_ear": 9}


@pytest.mark.parametrize(
    ("toml", "cause"),
    [
        ("version = 2", "version 2"),
        ("[expressions.a", "TOML"),
        ("[expressions.a]\nfaps = { open_jow = 1 }", "open_jaw"),
        ("[expressions.a]\nonset = 0", "onset"),
    ],
)
def test_a_bad_expression_file_names_its_cause(toml, cause):
    with pytest.raises(ActError, match=cause):
        Repertoire(toml)
