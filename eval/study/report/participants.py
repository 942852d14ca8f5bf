"""How many came, stayed and counted, and who they were. Only counts leave this module."""

from collections import Counter

from eval.study.questions import in_english
from eval.study.responses import Responses
from eval.study.trials import Row


def flow(responses: Responses) -> list[Row]:
    """In order. Those who agreed, less the stages before `finished`, finished; less the `excluded`, they count."""
    people = responses.people
    if responses.study:
        finished = [who for who in people if who.status == "finished"]
        lost: list[tuple[str, str]] = [
            (status, who.excluded if status == "screened out" else "")
            for status in ("screened out", "left", "under way", "erased")
            for who in people
            if who.status == status
        ]
        stages = {
            **{(f"visits that {why}", ""): count for why, count in responses.turned_away.items() if count},
            ("agreed", ""): len(people),
            **Counter(lost),
            ("finished", ""): len(finished),
        }
        reasons = [who.excluded for who in finished if who.excluded]
    else:
        stages = {("in the table", ""): len({row["participant"] for row in responses.counted} | {*responses.excluded})}
        reasons = ["marked in the table" for _ in responses.excluded]
    stages |= Counter(("excluded", why) for why in reasons)
    stages["counted", ""] = len({row["participant"] for row in responses.counted})
    return [{"stage": stage, "reason": why, "count": count} for (stage, why), count in stages.items()]


def background(responses: Responses) -> list[Row]:
    """How those who count answered the questions that have choices. An empty answer stands for none."""
    if not (study := responses.study):
        return []
    people, found = [who for who in responses.people if not who.excluded], []
    for question in (each for each in (*study.before, *study.after) if each.choices):
        given = Counter(who.background.get(question.id, "") for who in people)
        choices = question.choices | ({"": ""} if given[""] else {})
        found += [
            {"question": question.id, "asked": in_english(question.text), "answer": in_english(shown) or stored}
            | {"participants": given[stored], "share": given[stored] / len(people)}
            for stored, shown in choices.items()
        ]
    return found
