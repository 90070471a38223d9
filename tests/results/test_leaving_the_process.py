"""Results can come back from a worker, and be printed where there is no Greek."""

import io
import pickle
from contextlib import redirect_stdout

import pytest
from scipy import stats
from twelve_patients import REGRESSIONS, SAMPLE, TABLE

import lecturekit as lk
from lecturekit.parametric.any_family_fit import OTHER_FAMILIES
from lecturekit.parametric.families import FAMILIES
from lecturekit.results.tables import Result

VISITS = lk.Sample.parse("(0, 2], (1, 3], (2, 5], 4+, 3, (4, 7], 6+, (5, 8]")
SHORT = lk.Sample.parse("1, 1, 2, 3, 5, 8, 20, 60, 100+")
LAW = lk.laws.Exponential(0.1)
FORMULA = "I(age - age.mean()) + C(k)"
MAKERS = {
    **{
        name: lambda fit=fit: fit(SAMPLE, TABLE[["age", "arm"]])
        for name, fit in REGRESSIONS.items()
    },
    **{
        f"{name} with a formula": lambda fit=fit: fit(SAMPLE, TABLE, formula=FORMULA)
        for name, fit in REGRESSIONS.items()
    },
    **{
        f"{name} law": lambda name=name: lk.fit_parametric(
            SHORT if name == "pareto" else SAMPLE, name
        )
        for name in [*FAMILIES, *OTHER_FAMILIES]
    },
    "product_limit": lambda: lk.product_limit(SAMPLE),
    "gmle": lambda: lk.gmle(VISITS),
    "self_consistent": lambda: lk.self_consistent(VISITS),
    "innermost_intervals": lambda: lk.innermost_intervals(VISITS),
    "miller": lambda: lk.miller(SAMPLE, TABLE.age),
    "miller iteration": lambda: lk.miller(SAMPLE, TABLE.age, method="iteration"),
    "all_buckley_james": lambda: lk.all_buckley_james(SAMPLE, TABLE.age),
    "smle": lambda: lk.smle(SAMPLE, TABLE.age),
    "m_estimate": lambda: lk.m_estimate(SAMPLE, TABLE.age),
    "logrank": lambda: lk.logrank(SAMPLE, TABLE.arm),
    "interval logrank": lambda: lk.logrank(VISITS, [0, 1] * 4),
    "gehan_test": lambda: lk.gehan_test(SAMPLE, TABLE.trt),
    "survival_test": lambda: lk.survival_test(SAMPLE, 8, 0.5),
    "weighted_km_test": lambda: lk.weighted_km_test(SAMPLE, law=LAW),
    "kolmogorov_test": lambda: lk.kolmogorov_test(SAMPLE, TABLE.trt, seed=1, runs=5),
    "estimate": lambda: lk.fit_parametric(SAMPLE, "weibull").estimate(lambda p: 1 / p["rho"]),
    "newton_raphson": lambda: lk.newton_raphson(lambda x: (-(x**2), -2 * x, -2), [1.0]),
    "replicate": lambda: lk.replicate(lambda rng: {"x": rng.random()}, 3, seed=1),
    "sequential_mean": lambda: lk.sequential_mean(SAMPLE),
    "best_fixed_stop": lambda: lk.best_fixed_stop(20, 1, LAW),
    "second_round_mean": lambda: lk.second_round_mean(SAMPLE, 3, 2),
    "two_stage_test": lambda: lk.two_stage_test(9, 2, 1, 1, 1, LAW, shared=True, rng=1),
    "weibull_by_correlation": lambda: lk.weibull_by_correlation(SAMPLE[SAMPLE.event]),
    "likelihood": lambda: lk.regression_likelihood(SAMPLE, "weibull", TABLE, formula=FORMULA),
    "law": lambda: lk.laws.Lehmann(stats.gamma(2), 2),
    "sample": lambda: SAMPLE,
}


def working(result):
    """Everything that the result can show. Using it also fills its caches."""
    shown = [result]
    if hasattr(result, "steps") and getattr(result, "regular", True):
        shown.append(result.steps())
    if FORMULA[:5] in repr(result) and hasattr(result, "sf"):
        shown.append(result.sf(8, {"age": 50, "k": 3}))
    return shown


@pytest.mark.parametrize("name", MAKERS)
def test_a_result_pickles_before_and_after_it_is_used(name):
    result = MAKERS[name]()
    fresh = pickle.dumps(result)
    expected = repr(working(result))
    for stored in [fresh, pickle.dumps(result)]:
        assert repr(working(pickle.loads(stored))) == expected


def test_every_kind_of_result_is_among_those_tried():
    def kinds(parent):
        return {kind for child in parent.__subclasses__() for kind in {child} | kinds(child)}

    tried = {kind for make in MAKERS.values() for kind in type(make()).__mro__}
    for name in lk.__all__:
        getattr(lk, name)
    assert kinds(Result) - tried == set()


@pytest.mark.parametrize("name", MAKERS)
def test_a_result_prints_to_a_windows_stream(name):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252")
    shown = working(MAKERS[name]())
    print(*shown, file=stream, flush=True)
    with redirect_stdout(stream):
        print(shown, flush=True)
    assert b"\\u" not in stream.buffer.getvalue()


def test_greek_is_spelt_out_only_where_it_must_be():
    search = MAKERS["newton_raphson"]()
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8")):
        assert "θ1" in repr(search) and "theta1" in str(search)
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), "cp1252")):
        assert "theta1" in repr(search)
        assert "\\u0436" in str(lk.logrank(SAMPLE, ["a", "ж"] * 6).steps())
        with pytest.raises(lk.NoEstimateError, match="goes to -inf"):
            lk.cox(SAMPLE, TABLE.t)
