import pytest

from expressions import ActError, Gesture, Repertoire
from expressions.key_bytes import packed, unpacked

OWN = """
version = 1

[signs."双"]
of = ["电话", "好"]

[signs."电话"]
words = ["电话", "打 电话"]
concept = "ｔｅｌｅｐｈｏｎｅ"
expression = "joy"
face = { brows = "raised" }
head = "nod"
times = 2
keys = [
  { hand = { at = "mouth", offset = [13, -9, 4], fingers = "up", palm = "in", shape = "six" } },
  { hand = { offset = [12, -8, 1] }, seconds = 0.25, path = [0, 2, 0] },
]
"""


def test_a_users_signs_are_added_to_ours():
    signs = Repertoire().with_signs(OWN).signs
    phone = signs.for_word("打电话")
    assert (phone.name, len(phone.movement.keys), len(phone.acts)) == ("电话", 4, 3)
    assert isinstance(phone.acts[-1], Gesture)
    assert signs.named("telephone") is phone
    assert signs.for_word("双").movements == (phone.movement, signs.for_word("好").movement)
    assert Repertoire().signs.for_word("电话") is None


def test_a_sign_of_the_same_name_replaces_ours_and_keeps_its_words_and_concept():
    signs = Repertoire().with_signs('[signs."你"]\nof = ["好"]').signs
    assert signs.for_word("您").movements == signs.for_concept("you").movements == signs.for_word("好").movements
    assert signs.for_word("你好").movements == signs.for_word("好").movements * 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2", "reads version 1"),
        ("version = 1", "[sign.a]", '"sign" is out of place'),
        ("seconds = 0.25", "seconds = 99", r"In \[signs.电话\]: In key 2: seconds is a number"),
        ('"电话", "好"', '"电活", "好"', r'In \[signs.双\]: Unknown sign "电活"'),
        ('"电话", "好"', '"双"', "Unknown sign"),
        ('"电话", "好"', '"好", ' * 17, "at most 16"),
        ('of = ["电话", "好"]', 'concept = "pair"', "either its keys"),
        ('"joy"', '"joyy"', 'Did you mean "joy"'),
        ("brows", "brow", 'Did you mean "brows"'),
        ('"nod"', '"wave"', "movement of the head"),
        ('["电话", "打 电话"]', "[1]", "words is a list"),
        ("times = 2", "times = 2\ntimes = 3", "not valid TOML.*line"),
        ("version = 1", '[rules.mine]\nwords = ["吧"]', r"In \[rules.mine\]: A rule needs"),
    ],
)
def test_a_fault_is_named_with_its_place(old, new, message):
    with pytest.raises(ActError, match=message):
        Repertoire().with_signs(OWN.replace(old, new))


def test_every_shipped_sign_survives_as_bytes():
    sent = [sign.movement for sign in Repertoire().signs.signs.values() if sign.movement]
    for before, after in zip(sent, unpacked(packed(sent)), strict=True):
        assert after.hold == pytest.approx(before.hold, abs=0.021)
        for was, now in zip(before.keys, after.keys, strict=True):
            assert (now.seconds or 0, *now.path) == pytest.approx((was.seconds or 0, *was.path), abs=0.25)
            assert now.posture.touch == pytest.approx(was.posture.touch, abs=0.01)
            for old, new in (was.posture.hand, now.posture.hand), (was.posture.other, now.posture.other):
                assert (new.at, new.point, new.grips, new.shape) == (old.at, old.point, old.grips, old.shape)
                assert new.offset == pytest.approx(old.offset, abs=0.251)
                assert (*new.fingers, *new.palm) == pytest.approx((*old.fingers, *old.palm), abs=0.01)
                assert new.contact == pytest.approx(old.contact, abs=0.01)
