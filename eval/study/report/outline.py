"""Which paragraphs, tables and pictures a report has, in their order."""

from collections.abc import Iterator
from typing import Any

from eval.study.report import pictures
from eval.study.report.pictures import Picture, Scale
from eval.study.report.tables import Table, conditions_table, with_columns
from eval.study.trials import Row
from eval.study.wording import counted, listed

Part = str | Table | Picture
Found = dict[str, Any]

_MOST_ROWS_DRAWN = 60  # more would not fit on a page, and the tables have them all
_INTERVALS = (
    "There are two 95% intervals. The one in [square brackets] treats the participants as a sample, and speaks of "
    "these messages only. The one in {curly brackets} treats the messages as a sample too, and speaks of others like "
    "them. Each needs at least two of whatever it treats as a sample."
)


def outline(found: Found) -> dict[str, list[Part]]:
    """By heading. A table may have no rows."""
    chapters = {
        "Results": _results(found),
        "Comparisons": _comparisons(found),
        "Messages": _messages(found),
        "Participants": _participants(found),
        "Settings": _settings(found),
        "Methods": _methods(found),
    }
    return {heading: list(parts) for heading, parts in chapters.items()}


def _questions(found: Found) -> Iterator[tuple[str | None, str, Row]]:
    """Each question's name, what it adds to a title, and its results. Only a mos study has names."""
    questions = found.get("by_question", {None: found})
    for name, results in questions.items():
        yield name, f" for {name}" if len(questions) > 1 else "", results


def _scale(found: Found, results: Row, question: str | None) -> Scale:
    if "bars" not in results:
        return Scale("hit rate", True, (0, 1))
    label = results["bars"]["label"] + (f" of {question}" if question else "")
    return Scale(label, not question, results["bars"]["range"], 0.5 if found["design"] == "preference" else None)


def _results(found: Found) -> Iterator[Part]:
    yield _INTERVALS
    yield from (Table(title, rows) for title, rows in found["sections"].items())
    yield from found["notes"]
    if "confusion" in found:
        yield pictures.confusion(found["confusion"])
        shares = [{"": intended} | picked for intended, picked in found["confusion"].items()]
        yield Table("Share of answers that picked each face", shares, headings=["(intended)", *list(shares[0])[1:]])
    for question, ending, results in _questions(found):
        if "bars" in results:
            estimates = results["bars"]["values"]
        else:
            rows = found["sections"].get("By condition", found["sections"]["Overall"])
            estimates = {row.get("condition", "all trials"): row["hit_rate"] for row in rows}
        yield pictures.intervals(f"Results{ending}", _scale(found, results, question), estimates)
    agreements = [
        ({"question": question} if question else {}) | {"measure": each["measure"], "alpha": each["value"]}
        for question, _, results in _questions(found)
        for each in [results["agreement"]]
    ]
    note = "1 is full agreement, and 0 is chance. It needs clips that at least two people have judged."
    yield Table("Agreement between raters", agreements, note)


def _comparisons(found: Found) -> Iterator[Part]:
    differences, in_points = found["differences"], "by_question" in found
    unit = "points of the scale" if in_points else "percentage points"
    note = f"What stands before “against”, less what follows it, in {unit}. The intervals have no Holm correction."
    yield Table("Differences", with_columns(differences, "question", "compares", "difference"), note, in_points)
    for question, ending, _ in _questions(found):
        own = {row["compares"]: row["difference"] for row in differences if row.get("question") == question}
        if 0 < len(own) <= _MOST_ROWS_DRAWN:
            scale = Scale(f"difference{ending}, in {unit}", not in_points, mark=0)
            yield pictures.intervals(f"Differences{ending}", scale, own)
    ranked = ("p", "p_holm", "test", "statistic", "participants", "effect", "effect_size")
    note = "These take one figure from each participant, and speak of these messages only."
    yield Table("Tests", with_columns(found["tests"], "question", "compares", *ranked), note)
    crossed = with_columns(differences, "question", "compares", "p", "p_holm", "t", "df")
    yield Table("Tests with messages as a sample", crossed, "These go with the intervals in curly brackets.")


def _messages(found: Found) -> Iterator[Part]:
    for question, ending, results in _questions(found):
        rows = [row for row in found["by_message"] if row.get("question") == question]
        written = [each["id"] for each in found["setting"]["messages"]] if found["setting"] else []
        order = {name: at for at, name in enumerate(dict.fromkeys([*written, *(row["message"] for row in rows)]))}
        rows.sort(key=lambda row: order[row["message"]])
        if len(order) <= _MOST_ROWS_DRAWN:
            levels: dict[str, dict[str, float]] = {}
            for row in rows:
                level = ", ".join(row[name] for name in ("condition", "mode", "preference") if name in row)
                measure = next(cell for cell in row.values() if isinstance(cell, dict))
                levels.setdefault(level, {})[row["message"]] = measure["value"]
            scale = _scale(found, results, question)
            yield pictures.by_message(f"Each message{ending}", scale, list(order), dict(sorted(levels.items())))
        columns = [name for name in rows[0] if name != "question" and any(row[name] != "" for row in rows)]
        yield Table(f"By message{ending}", with_columns(rows, *columns))
    if setting := found["setting"]:
        messages = [
            each | {"kind": kind}
            for kind, key in (("main", "messages"), ("practice", "practice"))
            for each in setting[key]
        ]
        has_emotions = found["design"] == "expression"
        yield Table("Texts", with_columns(messages, "id", "kind", *(["emotion"] if has_emotions else []), "text"))


def _participants(found: Found) -> Iterator[Part]:
    totals = [at for at, row in enumerate(found["flow"]) if row["stage"] in ("agreed", "finished", "counted")]
    yield Table("Flow of participants", found["flow"], marked=totals)
    for question in dict.fromkeys(row["question"] for row in found["background"]):
        rows = [
            row | {"answer": row["answer"] or "(no answer)"}
            for row in found["background"]
            if row["question"] == question
        ]
        note = f"Those who count, asked “{rows[0]['asked']}”"
        yield Table(f"Answers to {question}", with_columns(rows, "answer", "participants", "share"), note)
    if found["setting"]:  # a table from elsewhere may name people by a recruiting site's ids
        yield Table("Excluded", [{"participant": who, "reason": why} for who, why in found["excluded"].items()])


def _settings(found: Found) -> Iterator[Part]:
    if setting := found["setting"]:
        yield conditions_table(setting)
        served_by = [f"ttavs {each}" if each else "a release that kept no record" for each in setting["served_by"]]
        facts = {
            "First answer that counts (UTC)": setting["first_answer_at"],
            "Last answer that counts (UTC)": setting["last_answer_at"],
            "The study's seed": str(setting["seed"]),
            "Clips made by": f"ttavs {listed(setting['clips_made_by'])}",
            "Served by": listed(served_by),
            "Analysed by": f"ttavs {found['analysed_by']}",
        }
        yield Table("Dates and versions", [{"item": name, "value": value} for name, value in facts.items()])


def _methods(found: Found) -> Iterator[Part]:
    yield from found["methods"].split("\n\n")
    unknown = "how people were recruited and paid" if found["setting"] else "the participants, stimuli and procedure"
    yield f"For a paper, add what ttavs cannot know, such as {unknown}, and any ethical approval."


def summary(found: Found) -> str:
    return (
        f"Design: {found['design']}. {counted(found['participants'], 'participant')} gave "
        f"{counted(found['responses'], 'response')}, from {found['source']}. "
        f"Left out: {len(found['excluded']) or 'nobody'}."
    )
