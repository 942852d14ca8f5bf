"""Finds the slips in a table of responses that show only when its rows are compared."""

import re
from collections import Counter
from functools import cache

from eval.study.designs.expression import EMOTIONS, emotion_named, picks
from eval.study.slips import Rows, Slips, folded, misspelling_of, numbers_by, quoted
from expressions import Repertoire
from ttavs.inputs.cells import RETYPE
from ttavs.inputs.tables import listed

TRIAL_NAMES = ("participant", "message", "condition")
_ROUNDED_NUMBER = re.compile(r"\d([.,]\d+)?E\+(0[6-9]|[1-9]\d)")  # 1.38E+10, and none under a million
_CONTEMPT = ("contempt", "轻蔑", "輕蔑", "蔑视", "鄙视")  # often a seventh basic emotion, though ttavs has no such face
_RARE = 4  # what is this many times rarer than its rival is taken for a slip


@cache
def known_faces() -> dict[str, str]:
    """Each word for a face, and the face's own name."""
    repertoire = Repertoire()
    names = {word: name for name in repertoire.names for word in (name, *repertoire.synonyms(name))}
    return names | dict.fromkeys(_CONTEMPT, _CONTEMPT[0])


def without_strays(rows: Rows, slips: Slips) -> Rows:
    """A total or a second header shares its participant, its message and its emotion with no other row."""
    counts = [(name, Counter(row[name] for row in rows.values())) for name in ("participant", "message", "intended")]
    strays = {
        number
        for number, row in rows.items()
        if row["intended"] not in known_faces()
        and all(seen[row[name]] == 1 < len(rows) / len(seen) for name, seen in counts)
    }
    if strays:
        slips.error(strays, "It looks like a summary or a second header, and not a response. Delete it.")
    return {number: row for number, row in rows.items() if number not in strays}


def check_spellings(rows: Rows, column: str, slips: Slips) -> None:
    """P1 and p1 are two participants only if both answered the same trial; and likewise for the other names."""
    spellings, others = dict[str, str](), [name for name in TRIAL_NAMES if name != column]
    groups = numbers_by(rows, lambda row: row[column])
    for name, numbers in sorted(groups.items(), key=lambda group: -len(group[1])):
        if _ROUNDED_NUMBER.fullmatch(name):
            slips.error(numbers, f"The {column} {quoted(name)} is a long number that a spreadsheet rounded. {RETYPE}")
        if (usual := spellings.setdefault(folded(name), name)) == name:
            continue
        theirs, its = ({tuple(rows[at][other] for other in others) for at in each} for each in (groups[usual], numbers))
        pair = f"The {column} {quoted(name)} is {quoted(usual)} in {slips.table.places(groups[usual][:1])}."
        if 2 * len(theirs & its) > len(its):
            slips.doubt(numbers, f"{pair} They are counted as two.")
        else:
            slips.error(numbers, f"{pair} Write them alike, or make them plainly different.")


def check_conditions(rows: Rows, slips: Slips) -> None:
    groups = numbers_by(rows, lambda row: row["condition"])
    common = sorted(groups, key=lambda name: -len(groups[name]))[:20]
    for name, numbers in groups.items():
        rivals = [each for each in common if len(groups[each]) >= _RARE * len(numbers) and folded(each) != folded(name)]
        if not name and len(groups) > 1:
            slips.doubt(numbers, "The condition is empty, which is counted as a condition of its own.")
        elif near := misspelling_of(name, rivals):
            slips.doubt(numbers, f"{quoted(name)} is counted as a condition of its own. Did you mean {quoted(near)}?")


def check_intended(rows: Rows, slips: Slips) -> None:
    misspelt = _check_other_faces(rows, slips)
    rest = {number: row for number, row in rows.items() if row["intended"] not in misspelt}
    messages = numbers_by(rest, lambda row: (row["message"], row["condition"]))
    emotions = {key: Counter(rest[at]["intended"] for at in numbers) for key, numbers in messages.items()}
    # In some designs every message is shown with several emotions.
    is_crossed = 2 * sum(len(counts) > 1 for counts in emotions.values()) > len(emotions) > 1
    for key, counts in emotions.items():
        (usual, most), *others = counts.most_common()
        for emotion, count in others:
            numbers = [at for at in messages[key] if rest[at]["intended"] == emotion]
            what = f"The message {quoted(key[0])} is intended as {quoted(emotion)} here, and {quoted(usual)} elsewhere."
            if not is_crossed and (count * _RARE <= most or count == 1 < most):
                slips.error(numbers, what)
            elif not is_crossed or count * _RARE <= most:
                slips.doubt(numbers, f"{what} Each row is scored as it is written.")


def _check_other_faces(rows: Rows, slips: Slips) -> set[str]:
    """Returns the words that are no faces. A face that was really on offer is picked by somebody."""
    intended, known = numbers_by(rows, lambda row: row["intended"]), known_faces()
    picked = {pick for row in rows.values() for pick in picks(row)}
    faces = {*EMOTIONS, *intended}
    rivals = [word for word, face in known.items() if {word, face} & faces]
    misspelt, seen = set(), dict[str, str]()
    for word, numbers in intended.items():
        if word in known:
            if (first := seen.setdefault(known[word], word)) != word:
                slips.doubt(numbers, f"{quoted(word)} and {quoted(first)} are counted as two faces.")
            continue
        near = misspelling_of(word, rivals)
        hint = f" Did you mean {quoted(near)}?" if near else ""
        # Such as "distrust", in a table that has "disgust" too.
        stands_beside = (
            near and word in picked and len(numbers) * _RARE > len(intended.get(emotion_named(near), ())) > 0
        )
        if near and not stands_beside:
            slips.error(numbers, f"The intended {quoted(word)} is no known face.{hint}")
            misspelt.add(word)
        else:
            unpicked = "" if word in picked else ", though nobody picked it"
            slips.doubt(numbers, f"{quoted(word)} is counted as a face beside {listed(EMOTIONS)}{unpicked}.{hint}")
    return misspelt


def check_repeats(rows: Rows, slips: Slips) -> None:
    """A column `trial` tells a second showing from a second copy."""
    trials = numbers_by(rows, lambda row: (*(row[name] for name in TRIAL_NAMES), row["intended"], row.get("trial")))
    repeated = [numbers for numbers in trials.values() if len(numbers) > 1]
    differing = sum(len({rows[at]["chosen"] for at in numbers}) > 1 for numbers in repeated)
    advice = "If it was shown again, number the showings in a column trial."
    if differing and 2 * len(repeated) > len(trials) > 1:
        later = (at for numbers in repeated for at in numbers[1:])
        slips.doubt(later, f"Most trials have several answers from one participant, and all are counted. {advice}")
        return
    for numbers in repeated:
        # A row with a time or a block of its own may be a second showing.
        contents = {at: slips.table.rows[at] | rows[at] for at in numbers}
        for first, *copies in numbers_by(contents, lambda row: tuple(row.values())).values():
            if copies:
                slips.error(copies, f"It repeats {slips.table.places([first])}. {advice}")
            if first != numbers[0]:
                earlier = slips.table.places(numbers[:1])
                slips.doubt([first], f"It is another answer to the trial of {earlier}, and both are counted. {advice}")
