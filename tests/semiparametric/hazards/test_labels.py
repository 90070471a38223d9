import pandas as pd
import pytest
from twelve_patients import SAMPLE, TABLE

import lecturekit as lk

COVARIATES = TABLE[["age", "trt"]]


@pytest.mark.parametrize(
    ("fit_of", "method"), [(lk.cox, "partial_loglik"), (lk.cox_interval, "profile_loglik")]
)
def test_coefficients_with_labels_are_read_by_label(fit_of, method):
    fit = fit_of(SAMPLE, COVARIATES)
    loglik = getattr(fit, method)
    assert loglik(fit.coef[["trt", "age"]]) == pytest.approx(fit.loglik)
    assert loglik(dict(fit.coef)) == pytest.approx(fit.loglik)
    assert loglik(fit.coef.to_numpy()[::-1]) < fit.loglik - 1
    with pytest.raises(lk.DataError, match="no value for 'trt'"):
        loglik({"age": 0, "arm": 0})


def test_a_far_profile_is_right_or_refused():
    fit = lk.cox_interval(SAMPLE, COVARIATES)
    # Without ties each event has its own jump, whose best value has a closed form.
    assert fit.profile_loglik([-0.5, 0]) == pytest.approx(-83.5070985524719)
    with pytest.raises(lk.NoEstimateError, match="did not converge"):
        fit.profile_loglik([5, 0])


def test_a_parametric_likelihood_reads_them_by_label_too():
    fit = lk.fit_parametric(SAMPLE, "weibull", COVARIATES)
    theta = pd.Series({"scale": fit.scale, **fit.coef[::-1]})
    assert fit.likelihood(theta) == pytest.approx(fit.loglik)


@pytest.mark.parametrize("fit_of", [lk.cox, lk.cox_interval])
def test_times_in_another_order_than_z_are_noticed(fit_of):
    fit, t = fit_of(SAMPLE, COVARIATES), TABLE.t[::-1]
    with pytest.warns(lk.DataWarning, match="another order"):
        assert fit.sf(t, COVARIATES).tolist() == fit.sf(t.to_numpy(), COVARIATES).tolist()
