"""`ttavs-eval power`. All answers here are made up."""

import json
from dataclasses import asdict, replace

import numpy as np
import pytest
from statsmodels.stats.power import TTestPower

from eval.study.definition import DESIGN_NAMES
from eval.study.designs import design_of
from eval.study.power.assumptions import from_pilot, usual
from eval.study.power.planning import outcome_named, planned_study
from eval.study.power.simulation import Simulation
from tests.eval.study.made_up import printed, study_of, take_part
from ttavs.errors import InputError, LimitError

THIRD = ('blend = "paper"', 'blend = "paper"\n[conditions.slow]\nrate = 0.8')


def simulation_of(folder, design, effect, *changes, runs=2000, messages=None, **assumptions):
    study_of(folder, design, *changes)
    _, outcome = outcome_named(study := planned_study(folder, messages), None)
    return Simulation(study, outcome, effect, replace(usual(outcome), **assumptions), 0.05, runs, 0)


def rows_of(simulation, levels, run):
    """One simulated study, as the rows that the report takes."""
    rows = []
    for name, cells in zip(simulation.levels, levels, strict=True):
        for who, message in np.argwhere(cells.counts):
            value, steps = cells.totals[run, who, message], simulation.outcome.steps
            row = {"participant": who, "message": message, "condition": name}
            if simulation.study.design == "mos":
                row |= {"question": "naturalness", "rating": round(value)}
            elif simulation.study.design == "expression":
                row |= {"intended": "joy", "chosen": "joy" if value else "fear"}
            elif simulation.study.design == "preference":
                left, right = name.split(" over ")
                row |= {"left": left, "right": right, "preferred": left if value else right}
            else:
                row |= dict(zip(("condition", "mode"), name.split(", "), strict=True))
                row |= {"snr_db": 0, "right": round(value), "syllables": steps}
            rows.append(row)
    return rows


def power(folder, *arguments):
    return json.loads(printed("power", folder, "--json", *arguments), parse_constant=pytest.fail)


@pytest.mark.parametrize("design", DESIGN_NAMES)
def test_a_simulated_study_gets_the_p_values_that_its_report_would_give(tmp_path, design):
    simulation = simulation_of(tmp_path, design, 0.2, *([THIRD] if design in ("mos", "preference") else []), runs=5)
    levels = next(simulation.studies(12, is_crossed=True))
    for run in range(5):
        found = design_of(design).analyse(rows_of(simulation, levels, run))
        for table, is_crossed in (("tests", False), ("differences", True)):
            reported = [test.get("p_holm", test["p"]) for test in found[table] if test["compares"] != "all"]
            assert simulation.p_values(levels, is_crossed)[run] == pytest.approx(reported)


@pytest.mark.parametrize("design", DESIGN_NAMES)
def test_with_no_effect_the_tests_find_one_about_as_often_as_alpha(tmp_path, design):
    simulation = simulation_of(tmp_path, design, 0)
    assert 0.03 < simulation.power(30, is_crossed=False) < 0.07
    assert 0 < simulation.power(30, is_crossed=True) < 0.06


def test_power_is_that_of_a_paired_t_test_less_what_ranks_lose(tmp_path):
    simulation = simulation_of(tmp_path, "mos", 0.3, participant_sd=0.4, noise_sd=0.8, runs=5000)
    size = 0.3 / np.sqrt(0.4**2 + 2 * 0.8**2 / 6)
    expected = TTestPower().power(size, 30 * 3 / np.pi, 0.05)  # 3/π is the efficiency of Wilcoxon's test
    assert simulation.power(30, is_crossed=False) == pytest.approx(expected, abs=0.025)


def test_more_participants_cannot_make_up_for_too_few_messages(tmp_path):
    study_of(tmp_path, "mos")
    wishes = ("--effect", 0.3, "--message-sd", 0.3)
    found = power(tmp_path, *wishes)
    assert found["participants_needed"]["crossed"] is None
    assert found["crossed_ceiling"] == pytest.approx(TTestPower().power(1, 6, 0.05))
    assert found["power"][-1]["crossed"] == pytest.approx(found["crossed_ceiling"], abs=0.05)
    assert found["messages_needed"] == np.ceil(TTestPower().solve_power(1, alpha=0.05, power=0.8))
    assert "It takes at least 10 messages" in printed("power", tmp_path, *wishes, "--runs", 100)
    needed = power(tmp_path, *wishes, "--messages", 20)["participants_needed"]["crossed"]
    rows = power(tmp_path, *wishes, "--messages", 20, "--participants", needed - 1, "--participants", needed)["power"]
    assert rows[0]["crossed"] < 0.8 <= rows[1]["crossed"]


@pytest.mark.parametrize(("design", "effect"), [("mos", 0.5), ("intelligibility", 0.15), ("preference", 0.2)])
def test_simulated_answers_as_a_pilot_give_back_the_effect_and_the_assumptions(tmp_path, design, effect):
    simulation = simulation_of(tmp_path, design, effect, runs=1, messages=200, message_sd=effect / 2)
    levels = next(simulation.studies(200, is_crossed=True))
    assert levels[0].mean - (simulation.outcome.chance or levels[1].mean) == pytest.approx(effect, rel=0.15)
    found = from_pilot(rows_of(simulation, levels, 0), simulation.outcome)
    expected = {name: value for name, value in asdict(simulation.assumptions).items() if value is not None}
    assert {name: getattr(found, name) for name in expected} == pytest.approx(expected, rel=0.2)


def test_a_study_too_large_to_simulate_is_refused(tmp_path):
    with pytest.raises(LimitError, match="at most 333 messages"):
        simulation_of(tmp_path, "mos", 0.3, THIRD, messages=334)


def test_a_pilots_folder_gives_what_is_not_given(tmp_path):
    take_part(tmp_path, study_of(tmp_path, "mos"), 12)
    found = power(tmp_path, "--effect", 1, "--pilot", tmp_path, "--message-sd", 0, "--runs", 100)
    assert (found["assumed_from"]["noise_sd"], found["assumed_from"]["message_sd"]) == ("from the pilot", "given")
    assert found["assumptions"]["noise_sd"] == pytest.approx(0.8, abs=0.15)
    assert found["crossed_ceiling"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("design", "arguments", "cause"),
    [
        ("preference", "--effect 0.65", "above a half"),
        ("preference", "--effect 0.1 --noise-sd 0.1", "--noise-sd has no bearing"),
        ("mos", "--effect nan", "lies between 1 and 5"),
        ("mos", "--effect 1 --message-sd -1", "--message-sd is from 0 to 4"),
        ("mos", "--effect 1 --power 80", "--power"),
        ("mos", "--effect 1 --rating trust", "It measures: naturalness"),
        ("intelligibility", "--effect 0.1 --messages 4", "at least 6 messages"),
    ],
)
def test_a_wish_that_cannot_be_simulated_is_named(tmp_path, design, arguments, cause):
    study_of(tmp_path, design)
    with pytest.raises(InputError, match=cause):
        power(tmp_path, *arguments.split())
