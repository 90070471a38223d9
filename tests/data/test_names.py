import pandas as pd
import pytest
from numpy.testing import assert_allclose
from twelve_patients import PREDICTORS, REGRESSIONS, SAMPLE, TABLE

import lecturekit as lk

X = TABLE[["age", "trt"]]


def test_z_is_read_by_its_labels_whatever_their_order_and_case():
    fit = lk.cox(SAMPLE, X)
    labelled = {"Trt": 0, "Age": 70}
    for z in [labelled, pd.Series(labelled), pd.DataFrame([labelled]), [70, 0]]:
        assert fit.sf(8, z) == pytest.approx(0.2630825, abs=1e-7)
    assert lk.cox(SAMPLE, X.age).sf(8, pd.Series(labelled)) == lk.cox(SAMPLE, X.age).sf(8, 70)
    with pytest.raises(lk.DataError, match=r"no value for 'trt'.*labels are 'treated', 'age'"):
        fit.sf(8, pd.Series({"treated": 0, "age": 70}))
    with pytest.raises(lk.DataError, match="more than one value for 'age'"):
        fit.sf(8, {"Age": 70, "AGE": 50, "trt": 0})


def test_columns_named_by_numbers_are_labels_too():
    fit = lk.cox(SAMPLE, pd.DataFrame(X.to_numpy()))
    assert fit.sf(8, pd.Series({1: 0, 0: 70, 5: 1})) == fit.sf(8, [70, 0])


def test_labels_that_say_nothing_leave_z_in_order():
    fit, alone = lk.cox(SAMPLE, X), lk.cox(SAMPLE, X.age)
    assert lk.cox(SAMPLE, X.to_numpy()).sf(8, X.iloc[0]) == fit.sf(8, [70, 0])
    assert_allclose(alone.sf(8, pd.Series({"young": 40, "old": 70})), alone.sf(8, [40, 70]))
    with pytest.warns(lk.DataWarning, match="read in order as 'age', 'trt'"):
        assert fit.sf(8, pd.Series({"years": 70, "drug": 0})) == fit.sf(8, [70, 0])
    for z in [X.trt[:1], pd.Series({"weight": 0})]:
        with pytest.warns(lk.DataWarning, match="read as the fit's covariate, 'age'"):
            assert alone.sf(8, z) == alone.sf(8, 0)
    with pytest.warns(lk.DataWarning, match="table's order, not the formula's"):
        swapped = lk.cox(SAMPLE, X, formula="trt + age").sf(8, [70, 0])
    assert swapped == pytest.approx(0.2630825, abs=1e-7)


def test_a_start_is_read_by_its_labels():
    for start in [pd.Series({"trt": 2, "age": -0.1}), {"trt": 2, "age": -0.1}, [-0.1, 2]]:
        assert lk.buckley_james(SAMPLE, X, start=start).path[0].tolist() == [-0.1, 2]
    with pytest.raises(lk.DataError, match="each of 'age', 'trt', and no other"):
        lk.buckley_james(SAMPLE, X, start=[1, 2, 3])


def test_a_test_of_a_whole_factor_is_r_s():
    found = lk.cox(SAMPLE, TABLE, formula="age + factor(k)").test("k")
    assert (found.statistic, found.df) == (pytest.approx(1.32695, abs=1e-5), 2)


@pytest.mark.parametrize("name", PREDICTORS)
def test_the_name_of_a_factor_tests_all_its_columns(name):
    fit, without = (PREDICTORS[name](SAMPLE, TABLE[x]) for x in [["age", "arm"], ["age"]])
    assert fit.test("arm").df == 2
    assert fit.test("arm").statistic == pytest.approx(2 * (fit.loglik - without.loglik))


@pytest.mark.parametrize("name", REGRESSIONS)
def test_a_whole_level_is_found_with_or_without_its_decimal(name):
    fit = REGRESSIONS[name](SAMPLE, TABLE, formula="C(k)")
    fit = getattr(fit, "regression", fit)
    for values in [fit.coef, fit.se, fit.cov.iloc[0]]:
        assert values["C(k)[T.2.0]"] == values["C(k)[T.2]"]


@pytest.mark.parametrize("estimator", [lk.miller, lk.m_estimate])
def test_so_is_a_whole_level_of_the_one_covariate(estimator):
    fit = estimator(SAMPLE.log(), pd.Categorical(TABLE.trt * 190.0))
    for values in [fit.coef, fit.se]:
        assert values["z[T.190.0]"] == values["z[T.190]"]


def test_a_likelihood_reads_its_parameters_by_their_labels():
    loglik = lk.regression_likelihood(SAMPLE, "weibull", X.age)
    named = {"scale": 0.5, "age": -0.03, "Intercept": 4}
    assert loglik(named) == loglik(pd.Series(named)) == loglik([4, -0.03, 0.5])
    assert loglik(pd.Series([4, -0.03, 0.5], ["Intercept", "age", 0])) == loglik(named)


def test_a_term_is_tested_as_it_was_written():
    fit = lk.cox(SAMPLE, TABLE, formula="age*trt + I(age^2)")
    assert fit.test(["trt:age", "I(age^2)"]) == fit.test(["age:trt", "I(age ** 2)"])


def test_levels_spelt_alike_are_kept_apart():
    dose = pd.Categorical(["0", "1", "1.0"] * 4)
    assert list(lk.cox(SAMPLE, dose).coef.index) == ["z[T.1]", "z[T.1.0]"]
