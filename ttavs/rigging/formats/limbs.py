"""Which of a model's nodes are the bones of `ttavs.body.bones`. Names tell their kinds, and the tree their order."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ttavs.body.bones import BONE, CHEST, SIDES
from ttavs.datatypes.arrays import Array

_DIGITS = {
    "thumb": "thumb|親指",
    "index": "index|人指|人差",
    "middle": "mid|中指",
    "ring": "(?<!sp)(?<!st)ring|薬指",  # not a spring or a string
    "pinky": "pinky|little|小指",
}
_SPINE = re.compile(r"spine\d*")
# How far below the shoulders the presenters have these joints, in lengths of the arm to the wrist.
TRUNK_DROPS = {"root": 2.6, "vl5": 0.89, "vl3": 0.61, "vt6": 0.12}


class Tree(NamedTuple):
    """By node."""

    lines: Mapping[int, Sequence[int]]  # from the scene's top down to the node itself
    places: Mapping[int, Array]
    names: Mapping[int, str]  # of bones only, in small letters and digits

    def below(self, top: int) -> list[int]:
        """The bones under it, the nearest first."""
        found = (at for at in self.names if at != top and top in self.lines[at])
        return sorted(found, key=lambda at: len(self.lines[at]))

    def distance(self, first: int, second: int) -> float:
        return float(np.linalg.norm(self.places[first] - self.places[second]))


class Limbs(NamedTuple):
    joints: dict[str, Array]  # where those of our bones start that the model has, and any tips such as l_index_tip
    owners: dict[int, int]  # by node, the one of `BONES` that it follows


def limbs_of(tree: Tree, bones: Mapping[str, int]) -> Limbs | None:
    """`bones` has nodes by VRM's names. It is None unless both arms lead from one chest through an elbow to a hand."""
    arms = [[bones.get(side + bone, -1) for bone in ("UpperArm", "LowerArm", "Hand")] for side in ("left", "right")]
    if not all(hand >= 0 and [at for at in tree.lines[hand] if at in arm] == arm for arm in arms for hand in arm[2:]):
        return None
    left, right = (tree.lines[arm[0]] for arm in arms)
    if not (shared := [at for at in left if at in right]) or {arms[0][0], arms[1][0]} & {*shared}:
        return None
    ours = _trunk(tree, shared, arms, bones.get("hips"))
    for side, (shoulder, elbow, wrist) in zip(SIDES, arms, strict=True):
        own = dict.fromkeys(tree.lines[shoulder][len(shared) : -1], "sternoclavicular")
        own |= {shoulder: "shoulder", elbow: "elbow", wrist: "wrist", **_hand(tree, wrist)}
        ours |= {at: f"{side}_{bone}" for at, bone in own.items()}
    joints = {bone: tree.places[at] for at, bone in reversed(ours.items())}
    owners = {at: BONE[bone] for at, bone in ours.items() if bone in BONE}
    owners |= {bones[name]: CHEST for name in ("neck", "head") if name in bones}
    nearest = {at: next((owners[up] for up in line[::-1] if up in owners), CHEST) for at, line in tree.lines.items()}
    return Limbs(joints, nearest)


def _trunk(tree: Tree, spine: Sequence[int], arms: Sequence[Sequence[int]], hips: int | None) -> dict[int, str]:
    """The top of the spine is the chest, and each bone between it and the hips is the nearest of ours."""
    shoulder, elbow, wrist = arms[0]
    middle = (tree.places[shoulder] + tree.places[arms[1][0]]) / 2
    arm = tree.distance(shoulder, elbow) + tree.distance(elbow, wrist)
    beside = [at for at, name in tree.names.items() if _SPINE.fullmatch(name)]  # Rigify's skin has a spine of its own
    ours: dict[int, str] = {}
    for at in (*filter(tree.names.__contains__, spine), *sorted(beside, key=lambda at: len(tree.lines[at]))):
        if any(up == spine[-1] or ours.get(up) == "vt6" for up in tree.lines[at]):
            continue
        drop = np.linalg.norm(tree.places[at] - middle)
        nearest = min(TRUNK_DROPS, key=lambda bone: abs(TRUNK_DROPS[bone] * arm - drop))
        ours[at] = "root" if hips is not None and at in tree.lines[hips] else nearest
    return ours | {spine[-1]: "vt6"}


def _hand(tree: Tree, wrist: int) -> dict[int, str]:
    names, ours = {at: tree.names[at] for at in tree.below(wrist)}, dict[int, str]()
    numbers = {at: int(found[1]) for at, name in names.items() if (found := re.search(r"finger(\d)", name))}
    thumb = 0 if 0 in numbers.values() else 1  # Biped counts from 0, and MakeHuman from 1
    for number, (digit, words) in enumerate(_DIGITS.items(), thumb):
        own = [at for at, name in names.items() if re.search(words, name)]
        own = own or [at for at in numbers if numbers[at] == number and not _is_named(names[at])]
        chain = [at for at in tree.lines[own[-1]] if at in own] if own else []
        if digit != "thumb" and len(chain) > 2 and tree.distance(*chain[:2]) > tree.distance(wrist, chain[0]):
            ours[chain.pop(0)] = f"{digit}0"  # it starts nearer to the wrist than to the knuckle
        ours |= {at: digit + joint for at, joint in zip(chain, ("1", "2", "3", "_tip"), strict=False)}
    return ours


def _is_named(name: str) -> bool:
    return any(re.search(words, name) for words in _DIGITS.values())
