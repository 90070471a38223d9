"""Six jobs: seeded data, and each package's ordinary call, which returns a number to compare."""

from collections.abc import Callable
from dataclasses import dataclass
from types import SimpleNamespace

import lifelines
import numpy as np
import pandas as pd
import scipy.stats
import sksurv.compare
import sksurv.linear_model
import sksurv.nonparametric
import sksurv.util
import statsmodels.api as sm
import surpyval
import survival
from lifelines.statistics import multivariate_logrank_test

import lecturekit as lk


def right_censored(n, p=0, grid=None):
    """Weibull lifetimes, about 30% censored, in every form that a package wants."""
    rng = np.random.default_rng(n)
    z = rng.normal(size=(n, p))
    lifetime = rng.weibull(1.5, n) * np.exp(z @ np.linspace(0.5, -0.3, p))
    censoring = rng.exponential(2.5, n)
    time, event = np.minimum(lifetime, censoring), (lifetime <= censoring).astype(int)
    if grid:
        time = np.ceil(time / grid) * grid
    group = rng.integers(0, 2, n)
    names = [f"z{j}" for j in range(p)]
    frame = pd.DataFrame({"time": time, "event": event} | dict(zip(names, z.T, strict=True)))
    return SimpleNamespace(
        time=time,
        event=event,
        failed=event == 1,
        censored=1 - event,
        z=z,
        group=group,
        frame=frame if p else frame.assign(group=group),
        records=sksurv.util.Surv.from_arrays(event, time),
        formula=f"Surv(time, event) ~ {' + '.join(names)}",
    )


def mixed_case(n, exact=0.0):
    """One to five visits each, except for a share whose times are exact."""
    rng = np.random.default_rng(n)
    lifetime = rng.weibull(1.5, n)[:, None]
    visits = rng.uniform(0, 2.5, (n, 5))
    kept = np.arange(5) < rng.integers(1, 6, n)[:, None]
    left = np.where(kept & (visits < lifetime), visits, 0).max(axis=1)
    right = np.where(kept & (visits >= lifetime), visits, np.inf).min(axis=1)
    seen = rng.random(n) < exact
    left[seen] = right[seen] = lifetime[seen, 0]
    frame = pd.DataFrame({"left": left, "right": np.where(np.isinf(right), np.nan, right)})
    # At a right end, every convention gives the same curve.
    return SimpleNamespace(left=left, right=right, frame=frame, at=right[right > 1].min())


def sample(d):
    return lk.Sample.right_censored(d.time, d.event)


def at(t, times, curve):
    return curve[np.searchsorted(times, t, side="right") - 1]


def our_product_limit(d):
    fit = lk.product_limit(sample(d))
    fit.se(fit.times)
    return fit.sf(1)


def with_errors(fit, term):
    assert len(fit.se)
    return fit.coef[term]


def statsmodels_curve(d):
    fit = sm.SurvfuncRight(d.time, d.event)
    return at(1, fit.surv_times, fit.surv_prob)


def scipy_curve(d):
    curve = scipy.stats.ecdf(scipy.stats.CensoredData.right_censored(d.time, d.censored)).sf
    curve.confidence_interval()
    return curve.evaluate(1)


def scipy_logrank(d):
    first, second = (
        scipy.stats.CensoredData.right_censored(d.time[rows], d.censored[rows])
        for rows in (d.group == 0, d.group == 1)
    )
    return scipy.stats.logrank(first, second).statistic ** 2


def survival_curve(formula, d, t):
    fit = survival.survfit(formula, data=d.frame)
    return at(t, fit.time, fit.surv)


def lifelines_gmle(d):
    fit = lifelines.KaplanMeierFitter().fit_interval_censoring(d.left, d.right)
    return fit.survival_function_.loc[d.at].min()


@dataclass
class Job:
    data: Callable
    targets: dict[int, float | None]  # for each size, a multiple of the fastest peer's speed
    calls: dict[str, Callable]
    r: str


JOBS = {
    "Product limit with errors": Job(
        right_censored,
        {100: None, 10**6: 1},
        {
            "lecturekit": our_product_limit,
            "lifelines": lambda d: lifelines.KaplanMeierFitter().fit(d.time, d.event).predict(1),
            "scikit-survival": lambda d: at(
                1,
                *sksurv.nonparametric.kaplan_meier_estimator(d.failed, d.time, conf_type="log-log")[
                    :2
                ],
            ),
            "statsmodels": statsmodels_curve,
            "scipy": scipy_curve,
            "surpyval": lambda d: surpyval.KaplanMeier.fit(d.time, d.censored).sf(1),
            "survival": lambda d: survival_curve("Surv(time, event) ~ 1", d, 1),
        },
        "at(survfit(Surv(time, event) ~ 1, d), 1)",
    ),
    "Logrank": Job(
        right_censored,
        {100: None, 10**6: 1},
        {
            "lecturekit": lambda d: lk.logrank(sample(d), d.group).statistic,
            "lifelines": lambda d: (
                multivariate_logrank_test(d.time, d.group, d.event).test_statistic
            ),
            "scikit-survival": lambda d: sksurv.compare.compare_survival(d.records, d.group)[0],
            "statsmodels": lambda d: sm.duration.survdiff(d.time, d.event, d.group)[0],
            "scipy": scipy_logrank,
            "surpyval": lambda d: surpyval.logrank(d.time, d.group, d.censored).statistic,
            "survival": lambda d: survival.survdiff("Surv(time, event) ~ group", d.frame).chisq,
        },
        "survdiff(Surv(time, event) ~ group, d)$chisq",
    ),
    "Weibull regression": Job(
        lambda n: right_censored(n, 3),
        {100: None, 10**5: 4},
        {
            "lecturekit": lambda d: with_errors(lk.fit_parametric(sample(d), "weibull", d.z), "z1"),
            "lifelines": lambda d: (
                lifelines.WeibullAFTFitter().fit(d.frame, "time", "event").params_["lambda_", "z0"]
            ),
            "surpyval": lambda d: -surpyval.WeibullAFT.fit(d.time, d.z, d.censored).params[2],
            "survival": lambda d: list(survival.survreg(d.formula, d.frame).coefficients)[1],
        },
        "coef(survreg(Surv(time, event) ~ z0 + z1 + z2, d))[2]",
    ),
    "Cox, Efron": Job(
        lambda n: right_censored(n, 5, grid=0.01),
        {100: None, 10**5: 1.5},
        {
            "lecturekit": lambda d: with_errors(lk.cox(sample(d), d.z), "z1"),
            "lifelines": lambda d: (
                lifelines.CoxPHFitter().fit(d.frame, "time", "event").params_["z0"]
            ),
            "scikit-survival": lambda d: (
                sksurv.linear_model.CoxPHSurvivalAnalysis(ties="efron").fit(d.z, d.records).coef_[0]
            ),
            "statsmodels": lambda d: sm.PHReg(d.time, d.z, d.event, ties="efron").fit().params[0],
            "surpyval": lambda d: surpyval.CoxPH.fit(d.time, d.z, d.censored).beta[0],
            "survival": lambda d: next(iter(survival.coxph(d.formula, d.frame).coefficients)),
        },
        "coef(coxph(Surv(time, event) ~ z0 + z1 + z2 + z3 + z4, d))[1]",
    ),
    "GMLE, mixed case": Job(
        mixed_case,
        {1000: None, 10**5: 2},
        {
            "lecturekit": lambda d: lk.gmle(lk.Sample.intervals(d.left, d.right)).sf(d.at),
            "lifelines": lifelines_gmle,
            "surpyval": lambda d: surpyval.Turnbull.fit(
                xl=d.left, xr=d.right, turnbull_estimator="Kaplan-Meier"
            ).sf(d.at),
            "survival": lambda d: survival_curve(
                "Surv(left, right, type='interval2') ~ 1", d, d.at
            ),
        },
        "at(survfit(Surv(left, right, type = 'interval2') ~ 1, d),"
        " min(d$right[which(d$right > 1)]))",
    ),
    "Buckley-James": Job(
        lambda n: right_censored(n, 3),
        {100: None, 10**4: 2},
        {
            "lecturekit": lambda d: lk.buckley_james(sample(d).log(), d.z).coef["z1"],
            "surpyval": lambda d: -surpyval.BuckleyJames.fit(d.time, d.z, d.censored).beta[0],
        },
        "coef(rms::bj(Surv(time, event) ~ z0 + z1 + z2, d))[2]",
    ),
}
