import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from twelve_patients import PREDICTORS, REGRESSIONS, SAMPLE, TABLE

import lecturekit as lk
from lecturekit.data.covariates import design


def test_a_whole_number_level_is_found_in_a_row_that_pandas_made_floats():
    table = TABLE[["age", "k"]].astype({"k": "category"})
    fit = lk.cox(SAMPLE, table)
    row = TABLE[["age", "k"]].iloc[0]
    assert row.dtype == float
    assert fit.sf(8, row) == fit.sf(8, table.iloc[0]) == fit.sf(8, {"age": 70, "k": "2"})


def test_an_ordered_category_keeps_its_order():
    stage = pd.Categorical(TABLE.arm, list("cab"), ordered=True)
    assert_allclose(design({"stage": stage}, "I(stage > 'a')", 12).matrix[:, 0], TABLE.arm == "b")
    names = lk.bootstrap(lambda x: x.categories[0] == "c", stage, runs=3, seed=1)
    assert names.mean == 1


@pytest.mark.parametrize("order", [[1, 0], [True, False], [1.0, 0.0]])
def test_groups_come_in_a_categorical_s_own_order(order):
    group = pd.Categorical(TABLE.trt.astype(type(order[0])), order)
    assert lk.gehan_test(SAMPLE, group).statistic == -lk.gehan_test(SAMPLE, TABLE.trt).statistic


@pytest.mark.parametrize("formula", [None, "age"])
def test_numbers_held_as_text_stay_levels_with_a_warning(formula):
    ages = {"age": ["08", "12", "15"] * 4}
    with pytest.warns(lk.DataWarning, match="pd.to_numeric"):
        assert design(ages, formula, 12).names == ["age[T.12]", "age[T.15]"]


@pytest.mark.parametrize(
    "labels",
    [
        ["5%", "10%", "12.5 %"],
        ["$1,200", "$950", "-$80"],
        ["1,5", "2,5", "3,25"],
        ["5%", "10%", "unknown"],
        ["2020-01-01", "2020-02-01", "2021-01-15 08:30"],
        ["31.01.2020", "1/2/20", "03JAN2020"],
        [f"{weight} kg" for weight in range(70, 76)],
    ],
)
def test_amounts_and_dates_held_as_text_stay_levels_with_a_warning(labels):
    with pytest.warns(lk.DataWarning, match="numbers or dates as text"):
        assert len(design(labels * 4, None, 4 * len(labels)).names) == len(labels) - 1


@pytest.mark.parametrize(
    "labels",
    [["0-49", "50-59", "60+"], ["5 mg", "10 mg", "20 mg"], ["T1", "T2", "T3"], ["AA", "Aa", "aa"]],
)
def test_ordinary_labels_give_no_warning(labels):
    assert len(lk.cox(SAMPLE, labels * 4).coef) == lk.logrank(SAMPLE, labels * 4).df == 2


@pytest.mark.parametrize("taker", [lk.cox, lk.logrank])
@pytest.mark.parametrize(
    ("third", "message"),
    [("no", "spell them"), ("No ", "spell them"), ("", "means missing"), ("nan", "means missing")],
)
def test_a_label_that_may_be_another_or_a_gap_gets_a_warning(taker, third, message):
    with pytest.warns(lk.DataWarning, match=message):
        taker(SAMPLE, ["Yes", "No", third] * 4)


def test_text_that_is_plainly_meant_as_levels_gives_no_warning():
    ages = ["08", "12", "15"] * 4
    assert len(design({"age": ages}, "C(age)", 12).names) == 2
    assert len(design(pd.Categorical(ages), None, 12).names) == 2
    assert len(design(TABLE.k.astype(str), None, 12).names) == 2


@pytest.mark.parametrize(("n", "rows_each"), [(1000, 1), (10_000, 1), (10_000, 5)])
def test_an_id_is_refused_by_name_before_anything_large_is_built(n, rows_each):
    sample = lk.Sample.right_censored(np.arange(1, n + 1), np.ones(n))
    table = pd.DataFrame({"age": np.arange(n) % 50, "number": np.arange(n) // rows_each})
    table["patient"] = "P" + table.number.astype(str)
    lk.cox(SAMPLE, TABLE, formula="age")  # so that imports are not measured
    tracemalloc.start()
    try:
        for call, name in [
            (lambda: lk.cox(sample, table), "'patient'"),
            (lambda: lk.fit_parametric(sample, "weibull", table, formula="patient"), "'patient'"),
            (lambda: lk.buckley_james(sample, table, formula="age + C(number)"), "'C(number)'"),
            (lambda: lk.logrank(sample, table.patient), "'patient'"),
            (lambda: lk.logrank(sample, table.number.to_numpy()), "'group'"),
        ]:
            with pytest.raises(lk.DataError, match=r"looks like an id.*limit") as caught:
                call()
            assert str(caught.value).startswith(name) and len(str(caught.value)) < 250
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_an_id_in_a_small_table():
    ids = [f"P{k}" for k in range(12)]
    with pytest.raises(lk.DataError, match="'id' has a different label in every row"):
        lk.cox(SAMPLE, {"id": ids, "age": TABLE.age})
    with pytest.warns(lk.DataWarning, match="group of its own"):
        assert lk.logrank(SAMPLE, ids).df == 11


@pytest.mark.parametrize("name", PREDICTORS)
@pytest.mark.parametrize(
    ("labels", "formula", "named"),
    [
        (("first", "m", "n"), None, "'site' is 'first'"),
        (("zero", "m", "n"), "site", "'site' is 'zero'"),
        ((190, 150, 170), "C(site)", r"'C\(site\)' is 190\."),
        ((0, 1, 1), None, "'site' is 0"),
    ],
)
def test_a_level_with_no_events_is_named(name, labels, formula, named):
    site = np.where(TABLE.event, np.where(TABLE.trt, labels[1], labels[2]), labels[0])
    with pytest.raises(lk.NoEstimateError, match=f"no events where {named}.*[Mm]erge"):
        REGRESSIONS[name](SAMPLE, {"site": site}, formula=formula)


def test_buckley_james_keeps_its_answer_for_a_level_with_no_events_but_warns():
    site = np.where(TABLE.t == 15, "late", "other")
    with pytest.warns(lk.DataWarning, match="no events where 'z' is 'late'"):
        fit = lk.buckley_james(SAMPLE, site)
    assert_allclose(fit.coef, lk.buckley_james(SAMPLE, site == "other").coef)


def test_labels_in_unusual_containers():
    expected = lk.logrank(SAMPLE, TABLE.k).statistic
    assert lk.logrank(SAMPLE, TABLE.k.to_numpy().astype(">i4")).statistic == expected
    fit = lk.cox(SAMPLE, pd.cut(TABLE.age, [0, 55, 99]))
    with pytest.raises(lk.DataError, match=r"only the levels '\(0, 55\]', '\(55, 99\]'"):
        fit.sf(8, 50)
    with pytest.raises(lk.DataError, match="nested"):
        fit.sf(8, {"age": [["(0, 55]"]]})


def test_many_small_groups_are_not_an_id():
    sample = lk.Sample.right_censored(np.arange(1, 301), np.ones(300))
    assert lk.logrank(sample, np.arange(300) % 160).df == 159


@pytest.mark.parametrize("other", ["control.", "\uff43ontrol"])
def test_a_full_stop_or_a_wide_letter_makes_a_lookalike(other):
    with pytest.warns(lk.DataWarning, match="spell them alike"):
        lk.logrank(SAMPLE, ["control", other, "treated"] * 4)


def test_residuals_answer_to_both_spellings_of_a_level():
    residuals = lk.cox(SAMPLE, pd.Categorical(170.0 + 20 * TABLE.trt)).schoenfeld()
    assert residuals["z[T.190.0]"].equals(residuals["z[T.190]"])
