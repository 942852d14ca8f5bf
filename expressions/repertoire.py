"""Turns face tags into acts."""

import re
import tomllib
from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property
from math import radians, sqrt
from typing import Any

from expressions.acts import Act, ActError, Curve, Faps, Gesture, Layer, Pose, Signing, mix, share, unknown
from expressions.arms import MOST_TIMES, SIDES, TILT_CURVE, performed, shipped_arms
from expressions.definitions import VOICE_TRAITS, define, face_of, shipped
from expressions.directions import Directions, read_directions
from expressions.signs import Dictionary
from expressions.tables import expand, table
from expressions.units import one_side, recipe_faps, weighted_names

TAGS = ("expression", "face", "gesture", "gaze", "wink", "sign")

Attributes = Mapping[str, str]

_FACE_CURVE = Curve(onset=0.22, release=0.3)
_GAZE_CURVE = Curve(onset=0.09, hold=0.9, release=0.1)  # eyes jump; they do not glide
_WINK_CURVE = Curve(onset=0.1, hold=0.18, release=0.18)
_GAZE_UNITS = {"left": "61", "right": "62", "up": "63", "down": "64"}
_GAZE_SYNONYMS = {
    "左": "left ",
    "右": "right ",
    "上": "up ",
    "下": "down ",
    "center": "",
    "centre": "",
    "viewer": "",
}
_WIDEST_GAZE_DEGREES = {"yaw": 35, "pitch": 25}  # beyond this the iris is lost behind the lids
_NUMBER = ("number", "数字")
_EYE_TURNS = frozenset(expand("{yaw,pitch}_{l,r}_eyeball"))


class Repertoire:
    """The expressions on offer: those that ship, and those in `toml`, the text of a user's file.

    To read one from a path, use `ttavs.inputs.expressions.load_repertoire`.
    """

    def __init__(self, toml: str | None = None) -> None:
        own = _parsed(toml or "")
        self._definitions = define(own, shipped())
        everything = self._definitions.values()
        self._by_word = {word: each for each in everything for word in each.synonyms} | dict(self._definitions)
        self._arms = shipped_arms().with_file(own)
        self._own_directions = read_directions(own.get("directions", {}), self.interpret)

    @cached_property
    def directions(self) -> Directions:
        """The user's stage directions, over the shipped ones, over the expressions' own names."""
        names = {name: {"feelings": [name, *self.synonyms(name)], "expression": name} for name in self.names}
        shipped_ones = read_directions(names, self.interpret) | read_directions(
            table("directions")["directions"], self.interpret
        )
        return Directions(shipped_ones | self._own_directions)

    @cached_property
    def signs(self) -> Dictionary:
        return Dictionary(shapes=self._arms.shapes).with_file(table("signs"), self.interpret)

    def with_signs(self, toml: str) -> "Repertoire":
        """With those of a user's sign dictionary too."""
        both = copy(self)
        both.signs = self.signs.with_file(_parsed(toml), self.interpret)
        return both

    @property
    def names(self) -> tuple[str, ...]:
        """The seven basic expressions, then the named ones."""
        return tuple(self._definitions)

    @property
    def arm_gestures(self) -> tuple[str, ...]:
        return tuple(self._arms.definitions)

    def synonyms(self, name: str) -> tuple[str, ...]:
        return self._definitions[name].synonyms

    def interpret(self, tag: str, attributes: Attributes) -> Act:
        """What one of `TAGS` asks for. Raises ActError for a wrong attribute or value."""
        given = {name.lower().replace("_", "-"): value.strip().lower() for name, value in attributes.items()}
        intensity = share(given.pop("intensity", "1"), "intensity")
        readers = {
            "expression": self._expression,
            "face": _face,
            "gesture": self._gesture,
            "gaze": _gaze,
            "wink": _wink,
            "sign": self._signing,
        }
        return readers[tag](given, intensity)

    def _signing(self, given: Attributes, _: float) -> Signing:
        _allow_only("sign", given, ("name", "rule"))
        if "rule" in given and given["rule"] not in self.signs.rules:
            raise unknown("rule", given["rule"], self.signs.rules, "rule")
        sign = self.signs.named(given["name"]) if "name" in given else None
        return Signing(self.signs.rules.get(given.get("rule", "")), sign)

    def _gesture(self, given: Attributes, intensity: float) -> Act:
        attribute, name = _type_of("gesture", given, "nod", ("times", "side", "value"))
        name = re.sub(r"[\s_]+", "-", name)
        if name in _NUMBER and "value" in given:
            if given["value"] not in map(str, range(1, 11)):
                raise ActError(f'The value of a number is from 1 to 10, not "{given["value"]}".', "value")
            name = f"number-{given['value']}"
        elif "value" in given:
            raise ActError('Only type="number" takes a value.', "value")
        head = table("gestures")
        definition = self._arms.named(name)
        if not (definition or name in _NUMBER):
            if (name := head["synonyms"].get(name, name)) not in head["swings"] | head["tilts"]:
                arms = (each for each in self.arm_gestures if not each.startswith("number-"))
                raise unknown("gesture", name, [*head["swings"], *head["tilts"], *arms, "number"], attribute)
            return _head_gesture(name, given, intensity)
        side = _choose("side", given["side"], SIDES) if "side" in given else None
        if definition is None:
            return self._arms.counting(side, intensity)
        if given.get("times", "1") not in map(str, range(1, MOST_TIMES + 1)):
            raise ActError(f'times is from 1 to {MOST_TIMES}, not "{given["times"]}".', "times")
        gesture = performed(definition, side, int(given.get("times", 0)), intensity)
        return replace(gesture, is_optional=gesture.name == "bow")  # with no body, a bow is one of the head

    def _expression(self, given: Attributes, intensity: float) -> Pose:
        attribute, written = _type_of("expression", given, "joy", ())
        parts = []
        for word, amount in weighted_names(written, attribute):
            if word not in self._by_word:
                raise unknown("expression", word, self.names, attribute, synonyms=self._by_word)
            parts.append((self._by_word[word], amount))
        if not parts:
            raise ActError(f'Name an expression, as in {attribute}="joy".', attribute)
        # A mixture never comes to more than one whole expression.
        scale = intensity / max(1.0, sum(amount for _, amount in parts))
        parts = [(each, amount * scale) for each, amount in parts]
        voice = mix((each.voice, amount) for each, amount in parts)
        return Pose(
            Layer.EXPRESSION,
            tuple(face_of(parts).items()),
            max(parts, key=lambda part: part[1])[0].curve,
            parts=tuple((each.name, round(amount, 6)) for each, amount in parts),
            voice=tuple(max(1 + voice.get(trait, 0.0), 0.5) for trait in VOICE_TRAITS),
        )


def _parsed(toml: str) -> dict[str, Any]:
    try:
        return tomllib.loads(toml)
    except tomllib.TOMLDecodeError as error:
        raise ActError(f"It is not valid TOML: {error}.") from None


def _face(given: Attributes, intensity: float) -> Pose:
    modifiers = table("modifiers")
    regions = {"mouth": ("mouth", "")}
    for name in (name for name, region in modifiers.items() if region["sided"]):
        regions |= {f"left-{name}": (name, "l"), f"right-{name}": (name, "r"), f"{name}s": (name, "")}
    _allow_only("face", given, (*regions, "au"))
    if not given:
        raise ActError('<face> needs an attribute, as in au="1+2" or left-brow="raised".')

    faps: dict[str, float] = {}
    for attribute in sorted(given.keys() - {"au"}, key=lambda name: ("-" in name, name)):  # one side wins over both
        region, side = regions[attribute]
        recipes = modifiers[region]["choices"]
        choice = _choose(attribute, given[attribute], (*recipes, "neutral"))
        shape = recipe_faps(recipes[choice]) if choice != "neutral" else {}
        taken = {name: shape.get(name, 0.0) for pattern in modifiers[region]["region"] for name in expand(pattern)}
        faps |= one_side(taken, side) if side else taken
    units = recipe_faps(given["au"]) if "au" in given else {}
    return _pose(Layer.FACE, mix([(faps, 1.0), (units, 1.0)]), intensity, _FACE_CURVE, frozenset(faps))


def _head_gesture(name: str, given: Attributes, intensity: float) -> Act:
    gestures = table("gestures")
    if name in ("tilt-left", "tilt-right") and "side" in given:
        name = "tilt-" + _choose("side", given["side"], ("left", "right"))
    if name in gestures["tilts"]:
        return _pose(Layer.FACE, gestures["tilts"][name], intensity, TILT_CURVE)
    if given.get("times", "1") not in ("1", "2", "3"):
        raise ActError(f'times is 1, 2 or 3, not "{given["times"]}".', "times")
    swing, times = gestures["swings"][name], int(given.get("times", "1"))
    # Each repeat is a little smaller, as a person's is.
    sizes = [intensity * 0.85**repeat for repeat in range(times)]
    keys = tuple((size * pitch, size * yaw, size * roll) for size in sizes for pitch, yaw, roll in swing["keys"])
    return Gesture(keys, swing["shortest"] * (times + 0.5))


def _gaze(given: Attributes, intensity: float) -> Pose:
    _allow_only("gaze", given, ("to", "yaw", "pitch"))
    if not given:
        raise ActError('<gaze> needs a direction, as in to="left".')
    written = given.get("to", "")
    for word, meaning in _GAZE_SYNONYMS.items():
        written = written.replace(word, meaning)
    ways = [_choose("to", way, (*_GAZE_UNITS, "viewer")) for way in re.split(r"[\s_,+-]+", written) if way]
    # A diagonal glance goes no farther than a straight one.
    turns = [(recipe_faps(_GAZE_UNITS[way]), 1 / sqrt(len(ways))) for way in dict.fromkeys(ways)]
    for axis, widest in _WIDEST_GAZE_DEGREES.items():
        try:
            degrees = float(given.get(axis, "0"))
        except ValueError:
            degrees = float("nan")
        if not abs(degrees) <= widest:
            raise ActError(f'{axis} is from -{widest} to {widest} degrees, not "{given[axis]}".', axis)
        turns.append((dict.fromkeys(expand(axis + "_{l,r}_eyeball"), 1e5), radians(degrees)))
    return _pose(Layer.GAZE, mix(turns), intensity, _GAZE_CURVE, _EYE_TURNS)


def _wink(given: Attributes, intensity: float) -> Pose:
    _allow_only("wink", given, ("side",))
    side = _choose("side", given.get("side", "left"), ("left", "right", "both"))
    sides = "l,r" if side == "both" else side[0]
    lids = frozenset(expand(f"close_{{t,b}}_{{{sides}}}_eyelid"))
    faps = recipe_faps("45" if side == "both" else f"46{side[0]} 12{side[0]}:0.25")
    curve = replace(_WINK_CURVE, onset=0.08, hold=0.06) if side == "both" else _WINK_CURVE
    return _pose(Layer.LIDS, faps, intensity, curve, lids)


def _pose(layer: Layer, faps: Faps, intensity: float, curve: Curve, replaces: frozenset[str] = frozenset()) -> Pose:
    return Pose(layer, tuple(mix([(faps, intensity)]).items()), curve, replaces)


def _type_of(tag: str, given: Attributes, example: str, others: tuple[str, ...]) -> tuple[str, str]:
    """The attribute that says which one is meant, `type` or `name`, and its value."""
    _allow_only(tag, given, ("type", "name", *others))
    if "type" in given and "name" in given:
        raise ActError(f"<{tag}> takes type or name, not both.", "name")
    attribute = "name" if "name" in given else "type"
    if attribute not in given:
        raise ActError(f'<{tag}> needs a type, as in <{tag} type="{example}">.')
    return attribute, given[attribute]


def _allow_only(tag: str, given: Attributes, allowed: tuple[str, ...]) -> None:
    for attribute in given:
        if attribute not in allowed:
            raise unknown(f"<{tag}> attribute", attribute, (*allowed, "intensity"), attribute)


def _choose(attribute: str, value: str, choices: tuple[str, ...]) -> str:
    """The choice that `value` names. Other forms of the word do too: squint, raise, grimace."""
    for choice in choices:
        if value == choice or (len(value) > 3 and choice.startswith(value.removesuffix("e"))):
            return choice
    raise unknown(f"{attribute} value", value, choices, attribute)
