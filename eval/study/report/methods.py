"""A methods section in plain English. Every sentence comes from the study file or the data."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from eval.study.definition import Study
from eval.study.designs import design_of
from eval.study.questions import in_english
from eval.study.responses import Responses
from eval.study.statistics.grouping import grouped
from eval.study.trials import Row
from eval.study.wording import counted, listed, option_value

_LOST = {
    "screened out": "{} {} screened out",
    "left": "{} left before the end",
    "under way": "{} {} still under way",
    "erased": "{} had their data erased on request",
    "excluded": "{} {} excluded",
}


def methods(responses: Responses, found: dict[str, Any]) -> str:
    """Paragraphs, with an empty line between them."""
    if study := responses.study:
        paragraphs = [
            [*_participants(found), *_rules(study)],
            [*_stimuli(study, found["setting"]), *_procedure(study, responses.sound_check_tries, found["setting"])],
        ]
    else:
        paragraphs = [[_from_table(responses, found)]]
    return "\n\n".join(map(" ".join, [*paragraphs, [*_analysis(found)]]))


def _were(count: int) -> str:
    return "was" if count == 1 else "were"


def _from_table(responses: Responses, found: dict[str, Any]) -> str:
    messages, others = len(grouped(responses.counted, "message")), len(responses.excluded)
    return (
        f"The analysis covered {counted(found['responses'], 'response')} from "
        f"{counted(found['participants'], 'participant')} to {counted(messages, 'message')}."
    ) + (f" Another {counted(others, 'participant')} {_were(others)} excluded." if others else "")


def _period(setting: Row) -> str:
    first, last = (datetime.fromisoformat(setting[f"{end}_answer_at"]) for end in ("first", "last"))
    start, end = (f"{each.day} {each:%B %Y}" for each in (first, last))
    return f"on {start}" if start == end else f"between {start} and {end}"


def _participants(found: dict[str, Any]) -> Iterator[str]:
    stages, kept = grouped(found["flow"], "stage"), found["participants"]
    losses = []
    for stage in (stage for stage in _LOST if stage in stages):
        count = sum(each["count"] for each in stages[stage])
        reasons = ", ".join(f"{each['count']} {each['reason']}" for each in stages[stage])
        only = stages[stage][0]["reason"]
        why = f" ({reasons})" if len(stages[stage]) > 1 else f" because they {only}" if only else ""
        losses.append(_LOST[stage].format(count, _were(count)) + why)
    agreed = counted(stages["agreed"][0]["count"], "participant")
    if losses:
        yield f"Of the {agreed} who agreed to take part, {listed(losses)}. That left {kept} for the analysis."
    else:
        yield f"The analysis covered the {agreed} who agreed to take part; nobody dropped out or was excluded."
    yield f"They answered {_period(found['setting'])} (UTC)."
    for question in dict.fromkeys(row["question"] for row in found["background"]):
        rows = [row for row in found["background"] if row["question"] == question and row["participants"]]
        answers = (
            f"{row['participants']} " + (f"chose “{row['answer']}”" if row["answer"] else "gave no answer")
            for row in rows
        )
        yield f"Asked “{rows[0]['asked']}”, {listed(answers)}."


def _rules(study: Study) -> Iterator[str]:
    for question in study.before:
        if question.accept:
            accepted = listed((f"“{in_english(question.choices[each])}”" for each in question.accept), "or")
            yield f"Only those who answered {accepted} to “{in_english(question.text)}” could go on to the trials."
    rules, grounds = study.exclude, ["did not finish"]
    if study.attention_checks:
        many = f"{rules.failed_checks} or more attention checks"
        grounds.append(f"failed {many if rules.failed_checks > 1 else 'an attention check'}")
    if rules.faster_than_s:
        grounds.append(f"took a median of less than {counted(rules.faster_than_s, 'second')} a trial")
    if rules.same_answer:
        grounds.append("gave the same answer in every trial")
    yield f"By rules that were fixed before the first answer, anyone who {listed(grounds, 'or')} was left out."
    if study.recruiting.id_parameter:
        yield "Each participant's link held an id, and each id could take part once."
    else:
        yield "Participants were told apart only by their browsers, so taking part twice could not be ruled out."


def _stimuli(study: Study, setting: Row) -> Iterator[str]:
    conditions, differing = setting["conditions"], setting["differing_options"]
    drawn = {name: options for name, options in conditions.items() if "videos" not in options}
    names = listed(f"“{name}”" for name in conditions)
    messages = counted(len(study.messages), "message")
    yield f"The study had {messages} and {counted(len(conditions), 'condition')}, {names}."
    if drawn:
        whose = "" if drawn == conditions else f" of {listed(f'“{name}”' for name in drawn)}"
        first = next(iter(drawn.values()))
        phrases = {"voice": "with the voice “{}”", "size": "at {} pixels", "fps": "at {} frames a second"}
        shared = [phrase.format(option_value(first[name])) for name, phrase in phrases.items() if name not in differing]
        made = f"The clips{whose} were made by ttavs {listed(setting['clips_made_by'])}"
        yield f"{made}, {listed(shared)}." if shared else f"{made}."
    if differing:
        values = {
            option: ", ".join(f"{option_value(options[option])} in “{name}”" for name, options in drawn.items())
            for option in differing
        }
        yield f"Their settings differed only in {listed(f'{option} ({each})' for option, each in values.items())}."
    elif len(drawn) > 1:
        yield "Their settings were the same."
    if supplied := [f"“{name}”" for name in conditions if name not in drawn]:
        yield f"The clips of {listed(supplied)} came from videos that the researchers supplied."


def _procedure(study: Study, sound_check_tries: int | None, setting: Row) -> Iterator[str]:
    limit = f"at most {counted(sound_check_tries, 'attempt')}" if sound_check_tries else "no limit on attempts"
    steps = [
        "gave consent",
        *([f"answered {counted(len(study.before), 'question')}"] if study.before else []),
        f"passed a sound check (picking a spoken digit out of five, with {limit})",
        *([f"did {counted(len(study.practice), 'practice trial')}"] if study.practice else []),
    ]
    yield f"Participants worked in a web browser. They first {listed(steps)}."
    yield design_of(study.design).task(study)
    yield "The trials came in a random order for each participant, and every clip had to be played before answering."
    if checks := study.attention_checks:
        yield f"Among them {_were(checks)} {counted(checks, 'attention check')}, in which a voice asked for a digit."
    if study.after:
        yield f"The session ended with {counted(len(study.after), 'question')}."
    if study.debrief:
        yield "A debrief was shown on the last page."
    if minutes := setting["median_minutes"]:
        yield f"The median session took {counted(round(minutes, 1), 'minute')}."


def _analysis(found: dict[str, Any]) -> Iterator[str]:
    yield design_of(found["design"]).MEASURE
    if found["participants"] < 2:
        yield "With one participant, no interval or test could be computed."
        return
    estimates = [cell for rows in found["sections"].values() for cell in rows[0].values() if isinstance(cell, dict)]
    yield "The 95% intervals came from cluster-robust variances, clustered by participant."
    if any(each["crossed"]["low"] is not None for each in estimates):
        yield (
            "A second set of intervals treated the messages as a sample too, by clustering on both participants and "
            "messages, with one degree of freedom less than the smaller of their numbers. Their variance was "
            "not allowed below that from either clustering alone."
        )
    else:
        yield "There were too few messages to treat them as a sample."
    if found["design"] != "mos":
        yield "A share had Wilson's interval at the effective sample size."
    yield from _tests(found)
    if found["agreement"]["value"] is not None:
        measure, level = found["agreement"]["measure"].split(", ")
        yield f"Agreement between participants was measured by {measure} for {level} data."
    yield f"The analysis was made by ttavs {found['analysed_by']}."


def _tests(found: dict[str, Any]) -> Iterator[str]:
    made = [test for test in found["tests"] if test["p"] is not None]
    if any(test["test"] != "Friedman" for test in made):
        yield "Each comparison had a two-sided Wilcoxon signed-rank test on one figure for each participant."
    if any(test["test"] == "Friedman" for test in made):
        yield "Friedman's test compared all the levels at once."
    if any(each["p"] is not None for each in found["differences"]):
        yield "Each difference also had a two-sided t test with the two-way variance."
    questions = [test.get("question") for test in made if "p_holm" in test]
    if len(questions) > len(set(questions)):
        yield "The p values of the pairs were corrected by Holm's method."
    if len(found.get("by_question", ())) > 1:
        yield "Each question was analysed alone, with no correction across questions."
