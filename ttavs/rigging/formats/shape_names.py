"""The standard name of a shape, whatever its maker calls it. The names are in `shape_names.toml`."""

import re
import tomllib
import unicodedata
from collections.abc import Sequence
from importlib.resources import files
from typing import NamedTuple

from ttavs.head.arkit import NAMES

SIDES = ("Left", "Right")
_TABLES = tomllib.loads(files(__package__).joinpath("shape_names.toml").read_text("utf-8"))
_ALIASES = {name: aliases.split() for table in _TABLES.values() for name, aliases in table.items()}
# `jawLeft` and `mouthLeft` are movements to the left, not the left half of one.
WHOLES = tuple(
    name.removesuffix("Left") for name in NAMES if name.endswith("Left") and name[:-4] not in ("jaw", "mouth")
)
STANDARD = tuple(dict.fromkeys([*NAMES, *WHOLES, *_ALIASES]))
_PREFIX = re.compile(
    r"""
    (.*[.:|] | .*__)?              # blendShape1.jawOpen, vrc.v_aa, head__eCTRLvAA
    (   .*(?=fcl_)                 # M_F00_000_00_Fcl_MTH_A
      | (a|ak|aa_vi)_?\d\d_        # A25_Jaw_Open, AK_25_JawOpen, AA_VI_01_PP
      | facs_(bs|jnt|ctrl)_        # facs_bs_JawOpen
    )?
    """,
    re.VERBOSE,
)


class _Meaning(NamedTuple):
    is_piece: bool  # it is only one side of its shape, as `browInnerUp_L` is
    rank: int  # its place on its line of the table
    name: str


def standard_name(written: str) -> str | None:
    """`blendShape1.eyeBlink_L` is `eyeBlinkLeft`."""
    meaning = _KNOWN.get(_plain(written))
    return meaning.name if meaning else None


def standard_shapes(names: Sequence[str]) -> dict[str, list[int]]:
    """Which of `names` make each standard shape: the one with the nearest name, or else all its pieces."""
    meanings = {at: _KNOWN[_plain(name)] for at, name in enumerate(names) if _plain(name) in _KNOWN}
    shapes: dict[str, list[int]] = {}
    for at in sorted(meanings, key=meanings.__getitem__):
        so_far = shapes.setdefault(meanings[at].name, [])
        if not so_far or meanings[so_far[0]].is_piece:
            so_far.append(at)
    return shapes


def _plain(written: str) -> str:
    name = re.sub(r"(\.\d+|_div2)$", "", unicodedata.normalize("NFKC", written).strip().lower())
    name = re.sub(r"[_. -]([lr])$", lambda side: "left" if side[1] == "l" else "right", name)
    return re.sub(r"[\d\s_.-]", "", _PREFIX.sub("", name, count=1))


def _known() -> dict[str, _Meaning]:
    known: dict[str, _Meaning] = {}
    for name in STANDARD:
        for rank, alias in enumerate(map(_plain, (name, *_ALIASES.get(name, ())))):
            if name in WHOLES:
                known |= {alias + side.lower(): _Meaning(False, rank, name + side) for side in SIDES}
            elif name in NAMES:
                known |= {alias + side.lower(): _Meaning(True, rank, name) for side in SIDES}
            known[alias] = _Meaning(False, rank, name)
    return known


_KNOWN = _known()
