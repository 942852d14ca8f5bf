"""Speech in noise, with and without the face. What the participant types is scored by syllable."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from itertools import product
from operator import itemgetter
from statistics import median_low
from typing import Any

import numpy as np

from eval.study.definition import Message, Study
from eval.study.designs.outcome import Outcome
from eval.study.statistics.agreement import agreement
from eval.study.statistics.grouping import cells_of, grouped, means
from eval.study.statistics.intervals import difference, differences, estimate
from eval.study.statistics.rank_tests import compare
from eval.study.trials import Clip, Row, Trial
from eval.study.wording import listed
from ttavs import read
from ttavs.errors import InputError
from ttavs.text.pronunciation.dictionary import inventory

FORM = "text"
COLUMNS = ("condition", "snr_db", "mode", "sentence", "typed", "right", "syllables")
MEASURE = (
    "The score was the share of syllables that were typed in the right order, whatever their tone or character. "
    "Extra syllables cost nothing. The tests pooled all noise levels."
)
LONGEST_ANSWER = 300
_RIGHT, _SYLLABLES = itemgetter("right"), itemgetter("syllables")


def check(study: Study) -> None:
    sentences = [tuple(syllables_of(message.text)) for message in (*study.messages, *study.practice)]
    if len(set(sentences)) < len(sentences) or not all(sentences):
        raise InputError("Two messages sound alike, or one is silent. No sentence may be heard twice.")
    if len(study.messages) < (cells := len(clips(study, study.messages[0]))):
        raise InputError(f"Each participant must hear all {cells} combinations, so it needs at least {cells} messages.")


def clips(study: Study, message: Message) -> list[Clip]:
    cells = product(study.conditions, dict.fromkeys(study.snr_db), (False, True))
    return [Clip(message.id, condition, "", float(snr), has_face) for condition, snr, has_face in cells]


def trials(study: Study, messages: Sequence[Message], number: int, rng: np.random.Generator) -> list[Trial]:
    """A Latin square: each hears a sentence once, and from one participant to the next it moves on by a cell."""
    found = []
    for at, message in enumerate(messages, number):
        cells = clips(study, message)
        clip = cells[at % len(cells)]
        mode = "sound and face" if clip.has_face else "sound alone"
        facts = {
            "condition": clip.condition,
            "snr_db": clip.snr_db,
            "mode": mode,
            "sentence": _spoken(message.text),
        }
        found.append(Trial([clip], {"message": message.id, **facts}))
    return found


@cache
def _spoken(text: str) -> str:
    return read(text).spoken


def score(trial: Trial, answer: Any) -> Row:
    if not isinstance(answer, str) or len(answer) > LONGEST_ANSWER:
        raise InputError(f"The answer is text of at most {LONGEST_ANSWER} characters.")
    said = syllables_of(trial.facts["sentence"])
    return {"typed": answer, "right": _in_common(said, _typed_syllables(answer, said)), "syllables": len(said)}


def syllables_of(text: str) -> list[str]:
    """Without tones or erhua, so that a homophone counts as right."""
    return [re.sub("(?<!^e)r$", "", each.lexical[:-1]) for each in read(text).syllables]


@cache
def _pinyin() -> re.Pattern[str]:
    spellings = "|".join(sorted(inventory(), key=len, reverse=True))
    return re.compile(f"(?:{spellings})(?![aeiouv])|(?:{spellings})")


def _typed_syllables(typed: str, said: list[str]) -> list[str]:
    """Characters or pinyin. A polyphone counts with whichever of its readings was said."""
    from pypinyin import Style, pinyin

    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", typed.lower()).replace("u\u0308", "v"))
    found = []
    for letters, other in re.findall(r"([a-z][a-z\d]*)|([^a-z<&]+)", plain):
        found += _pinyin().findall(letters)
        for each in read(other).syllables:
            usual = re.sub("(?<!^e)r$", "", each.lexical[:-1])
            others = pinyin(each.text[0], Style.NORMAL, heteronym=True)[0]
            found.append(next((reading for reading in (usual, *others) if reading in said), usual))
    return found


def _in_common(said: Sequence[str], typed: Sequence[str]) -> int:
    """The length of the longest common subsequence."""
    row = [0] * (len(typed) + 1)
    for syllable in said:
        above, row = row, [0]
        for at, guess in enumerate(typed):
            row.append(above[at] + 1 if guess == syllable else max(above[at + 1], row[at]))
    return row[-1]


def task(study: Study) -> str:
    ratios = [f"{each:g}".replace("-", "−") for each in dict.fromkeys(study.snr_db)]
    return (
        "In a trial the participant heard one message, either with the face or as sound alone, and typed it in "
        "characters or pinyin. The page offered no second playing. The speech was mixed with steady noise of its own "
        f"long-term spectrum, at a signal-to-noise ratio of {listed(ratios, 'or')} dB. Everyone heard each message "
        f"once, and a Latin square moved the messages through the {len(clips(study, study.messages[0]))} ways of "
        "presenting them from one participant to the next."
    )


def _level(row: Row) -> str:
    return f"{row['condition']}, {row['mode']}"


def outcomes(study: Study) -> dict[str, Outcome]:
    length = median_low(len(syllables_of(message.text)) for message in study.messages)
    meaning = "the gain in the share of syllables right, from the face or from one condition to another"
    return {"syllables right": Outcome(meaning, _level, lambda row: row["right"] / row["syllables"], length)}


def _gains(rows: Sequence[Row]) -> list[Row]:
    found = []
    for (condition, snr_db), some in grouped(rows, "condition", "snr_db").items():
        modes = [cells_of(each, _RIGHT, _SYLLABLES, among=some) for each in grouped(some, "mode").values()]
        if len(modes) == 2:
            alone, with_face = modes
            gain = difference(with_face, alone)["difference"]
            found.append({"condition": condition, "snr_db": snr_db, "difference": gain})
    return found


def analyse(rows: Sequence[Row]) -> dict[str, Any]:
    def accuracies(*columns: str) -> list[Row]:
        return [
            dict(zip(columns, cell, strict=True)) | {"syllables_right": estimate(some, _RIGHT, _SYLLABLES)}
            for cell, some in grouped(rows, *columns).items()
        ]

    cells = accuracies("condition", "snr_db", "mode")
    levels = {_level(some[0]): some for some in reversed(grouped(rows, "condition", "mode").values())}
    bars = {f"{each['condition']}, {each['snr_db']:g} dB, {each['mode']}": each["syllables_right"] for each in cells}
    shares = (
        ((row["message"], row["condition"], row["snr_db"], row["mode"]), row["right"] / row["syllables"])
        for row in rows
    )
    return {
        "sections": {
            "Overall": accuracies("condition", "mode"),
            "By noise level": cells,
            "Gain from the face": _gains(rows),
        },
        "bars": {"label": "share of syllables right", "range": (0, 1), "values": bars},
        "tests": compare({name: means(some, _RIGHT, _SYLLABLES) for name, some in levels.items()}),
        "differences": differences(levels, _RIGHT, _SYLLABLES),
        "by_message": accuracies("message", "condition", "mode"),
        "agreement": agreement(shares, "interval"),
        "notes": [
            "A syllable is right if it is typed in its order, whatever its tone or character. Chance is near zero."
        ],
    }
