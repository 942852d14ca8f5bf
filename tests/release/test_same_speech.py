"""Plain texts still give each release's sound and face.

The voice's arithmetic depends on the CPU. With AVX2 and without it (QEMU's Nehalem), 0.1.0 gave either the same times,
and then the same FAPs and levels, or times that were up to 5 ms apart. Then a FAP differed by up to 11% of its peak in
one frame, and the levels by 0.5 dB on average. So the limits are tight if the times are the same, and otherwise about
three times those differences.

The natural blend's mouth and the expressions may be improved, so those need only move at the same times as they did.
"""

import json
import re

import numpy as np
import pytest

from tests.release.performances import CASES, perform

TIME_LIMIT_S = 0.015
IMPROVED = re.compile("lip|jaw|tongue")
LABELS = {"words": "text", "syllables": "pinyin", "phones": "symbol", "expressions": "name", "marks": "name"}


def times_of(timeline):
    events = [event for kind in LABELS for event in timeline[kind]]
    return [timeline["duration"], *(event[key] for event in events for key in ("start", "end", "time") if key in event)]


def difference(today, old):
    """Over the length that they share, as the times may give one of them a frame more."""
    length = min(len(today), len(old))
    return np.abs(np.subtract(today[:length], old[:length]))


@pytest.mark.parametrize("case", CASES)
def test_sound_and_faps_are_the_releases(release, synth, case):
    old, today = json.loads((release / "performances" / f"{case}.json").read_bytes()), perform(case)
    for name in ("text", "voice", "seed", "fps", "sample_rate", "warnings"):
        assert today[name] == old[name]
    for kind, label in LABELS.items():
        assert [event[label] for event in today[kind]] == [event[label] for event in old[kind]]
    assert times_of(today) == pytest.approx(times_of(old), abs=TIME_LIMIT_S)
    assert abs(today["frames"] - old["frames"]) <= 1

    has_same_times = times_of(today) == pytest.approx(times_of(old), abs=1e-4)
    share_of_peak, limit_db = (0.02, 0.2) if has_same_times else (0.33, 1.5)
    assert difference(today["levels_db"], old["levels_db"]).mean() < limit_db
    still, is_kept = [0] * old["frames"], CASES[case][1].get("blend") == "paper"
    for name in sorted({*old["faps"], *today["faps"]}):
        curve, now = old["faps"].get(name, still), today["faps"].get(name, still)
        if is_kept or (not old["expressions"] and not IMPROVED.search(name)):
            assert difference(now, curve).max() <= 2 + share_of_peak * np.abs(curve).max(), name
        elif name in ("open_jaw", "raise_b_midlip"):
            length = min(len(now), len(curve))
            assert np.corrcoef(now[:length], curve[:length])[0, 1] > 0.75, name
