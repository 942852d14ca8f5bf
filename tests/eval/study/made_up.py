"""Studies whose answers are made up. They go through the real plans, scoring and database, but have no clips."""

from functools import partial

import numpy as np
from typer.testing import CliRunner

import ttavs
from eval.cli import app
from eval.study.definition import create_study, load_study
from eval.study.designs import design_of
from eval.study.designs.expression import emotion_named
from eval.study.plans import plan, scored
from eval.study.store import Store


def study_of(folder, design, *changes):
    text = (path := create_study(folder, design)).read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    path.write_text(text, encoding="utf-8")
    design_of(design).check(study := load_study(folder))
    return study


def printed(*arguments):
    """By the command, in this process. Its errors are raised."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


def some_answer(trial, rng):
    """The condition natural, the face and the intended emotion do better than the rest."""
    facts = trial.facts
    if "sentence" in facts:
        share = rng.normal(0.75 + 0.04 * facts["snr_db"] + 0.2 * trial.clips[0].has_face, 0.25)
        return facts["sentence"][: max(round(8 * share), 0)]
    if "intended" in facts:
        chances = [0.8 if clip.expression == emotion_named(facts["intended"]) else 0.1 for clip in trial.clips]
        return np.flatnonzero(rng.random(6) < chances).tolist()
    if "left" in facts:
        return int(rng.random() < 0.5 + 0.2 * (facts["right"] == "natural") - 0.2 * (facts["left"] == "natural"))
    level = 0.4 + 0.15 * (facts["condition"] == "natural") + 0.03 * int(facts["message"][-1])
    tops = facts.get("scales", {"": 5}).values()
    ratings = [1 + round((top - 1) * float(np.clip(rng.normal(level, 0.2), 0, 1))) for top in tops]
    return ratings if "scales" in facts else ratings[0]


def take_part(folder, study, people=1, answer=some_answer, *, trials=None, is_attentive=True, link=None, said=None):
    """`said` has their answers to questions, where those are not the first choice. Returns the last one's number."""
    with (store := Store(folder)).transaction():
        stimuli = store.recorded("stimuli") or {}
        for _ in range(people):
            (who,) = store.participants(store.join(partial(plan, study), link))
            rng = np.random.default_rng(who.number)
            for at, trial in enumerate(who.plan[:trials]):
                given = trial.facts.get("asked") or answer(trial, rng)
                given = given % 5 + 1 if trial.kind == "attention" and not is_attentive else given
                store.answer(who.number, at, given, scored(study.design, trial, given), 5.0)
                stimuli |= {clip.key: {"file": "none.mp4", "ttavs": ttavs.__version__} for clip in trial.clips}
            for part in ("before", "after"):
                answers = {each.id: next(iter(each.choices), "") for each in getattr(study, part)}
                store.answer_questions(who.number, part, {name: (answers | (said or {}))[name] for name in answers})
        store.record(definition=study.model_dump(), stimuli=stimuli, versions=[ttavs.__version__])
    return who.number
