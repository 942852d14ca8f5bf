"""The 186 body animation parameters. Column `p - 1` of a frame is BAP `p`, and an angle's unit is 0.00001 radian."""

from collections.abc import Iterable

_LEG = (
    *("hip_flexion", "hip_abduct", "hip_twisting", "knee_flexion", "knee_twisting"),
    *("ankle_flexion", "ankle_twisting", "subtalar_flexion", "midtarsal_flexion", "metatarsal_flexion"),
)
_ARM = (
    *("sternoclavicular_abduct", "sternoclavicular_rotate", "acromioclavicular_abduct", "acromioclavicular_rotate"),
    *("shoulder_flexion", "shoulder_abduct", "shoulder_twisting", "elbow_flexion", "elbow_twisting"),
    *("wrist_flexion", "wrist_pivot", "wrist_twisting"),
)
_SPINE = (
    "skullbase",
    *(f"{region}{number}" for region, count in (("vc", 7), ("vt", 12), ("vl", 5)) for number in range(1, count + 1)),
)
_DIGIT = ("1_flexion", "1_pivot", "1_twisting", "2_flexion", "3_flexion")


def _left_then_right(names: Iterable[str]) -> list[str]:
    return [f"{side}_{name}" for name in names for side in "lr"]


BAPS = (
    *("sacroiliac_tilt", "sacroiliac_torsion", "sacroiliac_roll"),
    *_left_then_right(_LEG + _ARM),
    *(f"{joint}_{turn}" for joint in _SPINE for turn in ("roll", "torsion", "tilt")),
    *_left_then_right(
        finger + turn for finger in ("pinky", "ring", "middle", "index") for turn in ("0_flexion", *_DIGIT)
    ),
    *_left_then_right("thumb" + turn for turn in _DIGIT),
    *("root_vertical", "root_lateral", "root_frontal", "root_torsion", "root_roll", "root_tilt"),
)
BAP_COUNT = len(BAPS)
BAP_COLUMN = {name: column for column, name in enumerate(BAPS)}
