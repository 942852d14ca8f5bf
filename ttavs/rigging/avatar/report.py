"""What an import tells of an avatar's shapes."""

import re
from collections.abc import Collection, Mapping

from ttavs.head import arkit
from ttavs.head.mixing import MOODS
from ttavs.rigging.formats.shape_names import standard_name

# What stays still for lack of any shape whose name starts so.
_NEEDS = {
    "the left eyelid": ("eyeBlinkLeft",),
    "the right eyelid": ("eyeBlinkRight",),
    "the gaze": ("eyeLook",),
    "the brows": ("brow", *MOODS),
    "the lips' rounding": ("mouthPucker", "mouthFunnel", "viseme_U", "viseme_O"),
    "a smile": ("mouthSmile",),
    "a sad mouth": ("mouthFrown",),
    "the cheeks": ("cheek",),
    "the nose": ("nose",),
    "the tongue": ("tongueOut", "viseme_TH"),
}
_LONGEST_NAME, _MOST_NAMES = 60, 400


def told(found: Collection[str], sources: Mapping[str, str], *, has_turning_eyes: bool) -> list[str]:
    """`sources` has, for each shape that is driven, the one of `found` that it was made from."""
    used = {*sources.values()} & {*found}
    spare = [name for name in found if standard_name(name) and name not in used]
    lacking = [name for name in arkit.NAMES if name not in sources] if "jawOpen" in used else []
    lists = {
        "Shapes used": used,
        "Shapes not needed, as others move the same part of the face": spare,
        "Shapes ignored, as their names are unknown (--shapes takes a file that names them)": {*found}
        - used
        - {*spare},
        "ARKit shapes not found": lacking,
    }
    moving = [*sources, "eyeLook"] if has_turning_eyes else sources
    still = [what for what, starts in _NEEDS.items() if not any(name.startswith(starts) for name in moving)]
    return [
        *(f"{title}: {listed(names)}." for title, names in lists.items() if names),
        f"For lack of a shape, these will not move: {', '.join(still)}." if still else "Everything can move.",
    ]


def listed(names: Collection[str]) -> str:
    """In order, with 2 before 10, and with nothing that a terminal would obey."""
    ordered = sorted(names, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(9), name.lower()))
    shown = ["".join(each if each.isprintable() else "?" for each in name[:_LONGEST_NAME]) for name in ordered]
    more = f", and {len(shown) - _MOST_NAMES} more" if len(shown) > _MOST_NAMES else ""
    return ", ".join(shown[:_MOST_NAMES]) + more
