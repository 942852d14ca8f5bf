import pytest

from expressions import ActError, ArmGesture, Pose, Repertoire
from expressions.arms import azure_gesture, resting

OWN = """
[handshapes.horns]
like = "fist"
index = "straight"
little = [0, 5]

[gestures.Rock_On]
synonyms = ["摇滚"]
side = "left"
keys = [
  { hand = { at = "shoulder", offset = [5, 0, 20], fingers = "up", palm = "forward", shape = "horns" } },
  { hand = { offset = [5, 4, 24] }, stroke = true, seconds = 0.2 },
]
"""


def gesture(name, toml=None, **attributes):
    return Repertoire(toml).interpret("gesture", {"type": name, **attributes})


def test_a_users_gesture_states_only_what_changes():
    made = gesture("摇滚", OWN)
    first, second = (key.posture for key in made.keys)
    assert (made.name, made.stroke, second.side) == ("rock-on", 1, "left")
    assert (second.hand.offset, second.hand.shape) == ((5, 4, 24), first.hand.shape)
    assert [finger.knuckle for finger in first.hand.shape.fingers] == [0, 86, 86, 0]
    assert first.other == resting().other
    assert gesture("rock_on", OWN) == made


def test_a_users_gesture_takes_the_place_of_ours_and_keeps_its_synonyms():
    assert len(gesture("挥手", OWN.replace("Rock_On", "wave").replace('synonyms = ["摇滚"]', "")).keys) == 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"horns" }', '"hornz" }', r'In \[gestures.Rock_On\]: In key 1: In hand: Unknown hand shape "hornz". Did you'),
        ("[5, 4, 24]", "[5, 4]", "In key 2: In hand: offset is a list of 3 numbers"),
        ("[5, 4, 24]", "[5, 4, nan]", "Number 3 of offset is a number from -60 to 60"),
        ('palm = "forward"', 'palm = "down"', "cannot face along the line of the fingers"),
        ('palm = "forward"', 'palm = "in out"', "palm points nowhere"),
        ('palm = "forward"', 'palm = "foward"', 'Did you mean "forward"'),
        ('at = "shoulder", ', "", "It needs at"),
        ("[0, 5]", "[0, 170]", r"In \[handshapes.horns\]: Number 2 of little"),
        ('index = "straight"', 'thumb = "on elbow"', "A thumb rests as in"),
        ("Rock_On", "nod", '"nod" is taken'),
        ("keys", "key", 'Did you mean "keys"'),
        ("stroke = true", 'stroke = "yes"', "stroke is true or false"),
    ],
)
def test_a_fault_in_a_users_file_is_named_with_its_place(old, new, message):
    with pytest.raises(ActError, match=message):
        Repertoire(OWN.replace(old, new))


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ({"type": "wav"}, 'Did you mean "wave"'),
        ({"type": "number", "value": "11"}, "from 1 to 10"),
        ({"type": "wave", "value": "1"}, "Only"),
        ({"type": "wave", "side": "up"}, "right, left, both"),
        ({"type": "clap", "times": "9"}, "from 1 to 8"),
    ],
)
def test_a_wrong_attribute_is_named(attributes, message):
    with pytest.raises(ActError, match=message):
        Repertoire().interpret("gesture", attributes)


def test_side_times_and_intensity_change_a_gesture():
    both = gesture("wave", side="both").keys[0].posture
    assert both.hand == both.other
    assert len(gesture("clap", times="3").keys) == len(gesture("clap", times="2").keys) + 2
    assert gesture("bow", intensity="0.5").keys[0].posture.lean == gesture("bow").keys[0].posture.lean / 2
    assert gesture("number", value="7") == gesture("number-7")


@pytest.mark.parametrize(
    ("azure", "ours"),
    [
        ("wave-left-1", {"type": "wave", "side": "left"}),
        ("numeric2-left-1", {"type": "number-2", "side": "left"}),
        ("show-right-3", {"type": "present", "side": "right"}),
        ("show-front-1", {"type": "present", "side": "both"}),
        ("gong-xi-fa-cai", {"type": "salute"}),
        ("think-twice-1", {"type": "thinking"}),
        ("meddle", None),
    ],
)
def test_azures_names_map_to_ours(azure, ours):
    assert azure_gesture(azure) == ours


@pytest.mark.parametrize(
    ("words", "name"),
    [
        ("挥了挥手", "wave"),
        ("微笑着竖起大拇指", "thumbs-up"),
        ("claps", "clap"),
        ("抱拳", "salute"),
        ("耸耸肩", "shrug"),
    ],
)
def test_a_stage_direction_moves_the_arms_and_the_face(words, name):
    acts = Repertoire().directions.meaning(words).acts
    assert [act.name for act in acts if isinstance(act, ArmGesture)] == [name]
    assert any(isinstance(act, Pose) for act in acts)
