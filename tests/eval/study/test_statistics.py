from operator import itemgetter

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.proportion import proportion_confint

from eval.study.statistics.agreement import agreement
from eval.study.statistics.components import variance_components
from eval.study.statistics.grouping import Cells
from eval.study.statistics.intervals import difference, differences, estimate
from eval.study.statistics.rank_tests import compare, holm, signed_rank

VALUE = itemgetter("value")


def rows_of(people):
    return [
        {"participant": who, "message": at, "value": value}
        for who, values in enumerate(people)
        for at, value in enumerate(values)
    ]


def test_the_interval_of_a_mean_is_statsmodels_cluster_robust_one():
    rng = np.random.default_rng(1)
    rows = rows_of(rng.normal(3, 1) + rng.normal(0, 0.5, size) for size in (3, 8, 5, 6, 9, 4))
    groups = {"groups": np.array([row["participant"] for row in rows])}
    fit = sm.OLS([*map(VALUE, rows)], np.ones(len(rows))).fit(cov_type="cluster", cov_kwds=groups, use_t=True)
    found = estimate(rows, VALUE, is_share=False)
    assert [found["low"], found["high"]] == pytest.approx(fit.conf_int()[0])


def test_repeating_each_answer_does_not_narrow_the_interval_of_a_share():
    answers = [1] * 800 + [0] * 200
    once, repeated = (estimate(rows_of([each] * times for each in answers), VALUE) for times in (1, 20))
    figures = itemgetter("value", "low", "high", "participants")
    assert figures(repeated) == pytest.approx(figures(once))
    assert (once["low"], once["high"]) == pytest.approx(proportion_confint(800, 1000, method="wilson"), abs=1e-4)


def test_the_interval_of_a_share_covers_the_truth_for_eleven_unlike_people():
    rng = np.random.default_rng(2)
    studies = (rows_of(rng.random((11, 6)) < rng.beta(5.1, 0.9, (11, 1))) for _ in range(600))
    assert (
        np.mean([found["low"] <= 0.85 <= found["high"] for found in (estimate(each, VALUE) for each in studies)]) > 0.93
    )


def test_the_signed_rank_test_by_hand():
    # The ranks are 1 to 6 and only rank 2 is negative. Three of the 64 signings have a sum of 2 or less.
    found = signed_rank([0, 1, -2, 3, 4, 5, 6])
    assert (found["statistic"], found["p"], found["effect_size"]) == pytest.approx((2, 2 * 3 / 64, 17 / 21))
    assert signed_rank([0, 0])["p"] is None


def test_friedmans_test_by_hand():
    # Four people who all rank three levels alike: the statistic is n (k - 1), and W is 1.
    overall, *pairs = compare({name: dict.fromkeys("wxyz", level) for level, name in enumerate("abc")})
    assert (overall["statistic"], overall["p"], overall["effect_size"]) == pytest.approx((8, np.exp(-4), 1))
    assert [pair["effect_size"] for pair in pairs] == [-1, -1, -1]


def test_holms_correction_is_statsmodels():
    values = [0.04, 0.001, 0.03, 0.6]
    assert [each["p_holm"] for each in holm([{"p": p} for p in values])] == pytest.approx(
        multipletests(values, method="holm")[1]
    )


@pytest.mark.parametrize(("level", "alpha"), [("nominal", 0.743), ("ordinal", 0.815), ("interval", 0.849)])
def test_alpha_is_that_of_krippendorffs_worked_example(level, alpha):
    observers = ["123321412...", "1233224125.3", ".3332342251.", "12332441251."]
    ratings = [(unit, int(value)) for row in observers for unit, value in enumerate(row) if value != "."]
    assert agreement(ratings, level)["value"] == pytest.approx(alpha, abs=5e-4)


@pytest.mark.parametrize("size", [2, 6, 9, 14, 30, 50, 51, 80])
@pytest.mark.parametrize("has_ties", [False, True])
def test_the_signed_rank_test_is_scipys(size, has_ties):
    rng = np.random.default_rng(size)
    for _ in range(3):
        values = rng.choice([-2, -1, 1, 2, 3], size) if has_ties else rng.normal(0.3, 1, size)
        found = signed_rank([0, *values, 0])
        assert (found["statistic"], found["p"]) == pytest.approx(tuple(stats.wilcoxon(values)))


def crossed_answers(rng, people, messages):
    """(2 levels, people, messages), each level with its own part for each person and each message."""
    return sum(rng.normal(size=shape) for shape in ((2, people, 1), (2, 1, messages), (2, people, messages)))


def unbalanced_rows():
    rng = np.random.default_rng(3)
    return [
        {"level": level, "participant": who, "message": message, "value": value}
        for (level, who, message), value in np.ndenumerate(crossed_answers(rng, 14, 9))
        if rng.random() < 0.7
    ]


def two_way_fit(rows, columns):
    groups = {"groups": np.array([[row["participant"], row["message"]] for row in rows])}
    return sm.OLS([*map(VALUE, rows)], columns).fit(cov_type="cluster", cov_kwds=groups, use_t=True)


def test_the_crossed_interval_of_a_mean_is_statsmodels_two_way_one():
    rows = unbalanced_rows()
    found = estimate(rows, VALUE, is_share=False)["crossed"]
    assert [found["low"], found["high"]] == pytest.approx(two_way_fit(rows, np.ones(len(rows))).conf_int()[0])


def test_a_crossed_difference_is_the_slope_of_statsmodels_two_way_fit():
    rows = unbalanced_rows()
    fit = two_way_fit(rows, [[1, row["level"]] for row in rows])
    levels = {level: [row for row in rows if row["level"] == level] for level in (1, 0)}
    (found,) = differences(levels, VALUE, is_share=False)
    error = fit.bse[1] * np.sqrt((len(rows) - 2) / (len(rows) - 1))  # statsmodels has this further small factor
    assert (found["t"], found["df"]) == pytest.approx((fit.params[1] / error, fit.df_resid_inference))
    assert found["p"] == pytest.approx(fit.pvalues[1], rel=0.02)
    assert [*found["difference"]["crossed"].values()] == pytest.approx(stats.t.interval(0.95, 8, fit.params[1], error))


def test_with_a_sample_of_messages_only_the_crossed_interval_covers_the_truth():
    rng, counts = np.random.default_rng(4), np.ones((20, 6))
    studies = ([Cells(each, counts) for each in crossed_answers(rng, 20, 6)] for _ in range(600))
    found = [difference(a, b, is_share=False)["difference"] for a, b in studies]
    assert np.mean([each["low"] < 0 < each["high"] for each in found]) < 0.8
    assert 0.93 < np.mean([each["crossed"]["low"] < 0 < each["crossed"]["high"] for each in found]) < 0.985


def test_a_difference_between_shares_near_one_covers_the_truth():
    rng, counts = np.random.default_rng(5), np.ones((8, 6))
    studies = ([Cells(1.0 * (rng.random((8, 6)) < share), counts) for share in (0.99, 0.95)] for _ in range(600))
    found = [difference(a, b)["difference"] for a, b in studies]
    assert np.mean([each["low"] < 0.04 < each["high"] for each in found]) > 0.94


def test_the_test_against_a_half_agrees_with_its_interval():
    rng = np.random.default_rng(6)
    found = [difference(Cells(1.0 * (rng.random((10, 6)) < 0.68), np.ones((10, 6))), 0.5) for _ in range(100)]
    verdicts = {(each["p"] < 0.05, each["difference"]["crossed"]["low"] > 0) for each in found}
    assert verdicts == {(True, True), (False, False)}


def test_a_preference_that_everyone_shares_on_every_message_is_found():
    found = difference(Cells(np.ones((20, 6)), np.ones((20, 6))), 0.5)
    assert found["p"] < 0.05
    assert 0 < found["difference"]["crossed"]["low"] < found["difference"]["low"]


def test_variance_components_are_those_of_a_mixed_model():
    values = crossed_answers(np.random.default_rng(7), 12, 8)[0].ravel()
    people, messages = np.indices((12, 8)).reshape(2, -1)
    found = variance_components(values, [0] * 96, {"people": people, "messages": messages})
    data, formulas = {"y": values, "p": people, "m": messages, "all": np.zeros(96)}, {"a": "0 + C(p)", "b": "0 + C(m)"}
    fit = sm.MixedLM.from_formula("y ~ 1", pd.DataFrame(data), groups="all", vc_formula=formulas).fit()
    assert [*found.values()] == pytest.approx([*fit.vcomp, fit.scale], rel=0.01)
