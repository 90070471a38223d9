"""The library under a graduate course in survival analysis.

The names in `__all__` are the public interface. Each is loaded when first used, so that importing
the package costs almost nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lecturekit import plot
    from lecturekit.data import datasets
    from lecturekit.data.reading import read_table
    from lecturekit.data.sample import Sample
    from lecturekit.errors import DataError, DataWarning, NoEstimateError
    from lecturekit.lifetesting.mean_lifetime import gill_mean, imputed_mean
    from lecturekit.lifetesting.prediction import second_round_mean, two_stage_test
    from lecturekit.lifetesting.sequential import (
        best_fixed_stop,
        sequential_mean,
        total_time_on_test,
    )
    from lecturekit.lifetesting.weibull_correlation import weibull_by_correlation
    from lecturekit.models import laws
    from lecturekit.nonparametric import chernoff
    from lecturekit.nonparametric.gmle import gmle
    from lecturekit.nonparametric.innermost import innermost_intervals
    from lecturekit.nonparametric.product_limit import product_limit
    from lecturekit.nonparametric.self_consistency import self_consistent
    from lecturekit.parametric.fit_parametric import fit_parametric
    from lecturekit.parametric.likelihood import log_likelihood
    from lecturekit.parametric.regression_likelihood import regression_likelihood
    from lecturekit.parametric.search import newton_raphson, random_search
    from lecturekit.plot.sliders import explore
    from lecturekit.semiparametric.hazards.cox import cox
    from lecturekit.semiparametric.hazards.cox_interval import cox_interval
    from lecturekit.semiparametric.linear.all_buckley_james import all_buckley_james
    from lecturekit.semiparametric.linear.buckley_james import buckley_james
    from lecturekit.semiparametric.linear.m_estimate import m_estimate
    from lecturekit.semiparametric.linear.miller import miller
    from lecturekit.semiparametric.linear.smle import msmle, smle
    from lecturekit.significance.distance_tests import kolmogorov_test, smirnov_test
    from lecturekit.significance.marginal import marginal_distribution_test
    from lecturekit.significance.mean_tests import survival_test, weighted_km_test
    from lecturekit.significance.rank_tests import gehan_test, logrank
    from lecturekit.simulation import censor
    from lecturekit.simulation.montecarlo import bootstrap, replicate

__version__ = "0.1.0"

__all__ = [
    "DataError",
    "DataWarning",
    "NoEstimateError",
    "Sample",
    "all_buckley_james",
    "best_fixed_stop",
    "bootstrap",
    "buckley_james",
    "censor",
    "chernoff",
    "cox",
    "cox_interval",
    "datasets",
    "explore",
    "fit_parametric",
    "gehan_test",
    "gill_mean",
    "gmle",
    "imputed_mean",
    "innermost_intervals",
    "kolmogorov_test",
    "laws",
    "log_likelihood",
    "logrank",
    "m_estimate",
    "marginal_distribution_test",
    "miller",
    "msmle",
    "newton_raphson",
    "plot",
    "product_limit",
    "random_search",
    "read_table",
    "regression_likelihood",
    "replicate",
    "second_round_mean",
    "self_consistent",
    "sequential_mean",
    "smirnov_test",
    "smle",
    "survival_test",
    "total_time_on_test",
    "two_stage_test",
    "weibull_by_correlation",
    "weighted_km_test",
]

_MODULES = {
    "chernoff": "nonparametric.chernoff",
    "censor": "simulation.censor",
    "laws": "models.laws",
    "datasets": "data.datasets",
    "plot": "plot",
}
_HOMES = {
    "data.reading": ["read_table"],
    "data.sample": ["Sample"],
    "errors": ["DataError", "DataWarning", "NoEstimateError"],
    "lifetesting.mean_lifetime": ["gill_mean", "imputed_mean"],
    "lifetesting.prediction": ["second_round_mean", "two_stage_test"],
    "lifetesting.sequential": ["best_fixed_stop", "sequential_mean", "total_time_on_test"],
    "lifetesting.weibull_correlation": ["weibull_by_correlation"],
    "nonparametric.gmle": ["gmle"],
    "nonparametric.innermost": ["innermost_intervals"],
    "nonparametric.product_limit": ["product_limit"],
    "nonparametric.self_consistency": ["self_consistent"],
    "parametric.fit_parametric": ["fit_parametric"],
    "parametric.likelihood": ["log_likelihood"],
    "parametric.regression_likelihood": ["regression_likelihood"],
    "parametric.search": ["newton_raphson", "random_search"],
    "plot.sliders": ["explore"],
    "semiparametric.hazards.cox": ["cox"],
    "semiparametric.hazards.cox_interval": ["cox_interval"],
    "semiparametric.linear.all_buckley_james": ["all_buckley_james"],
    "semiparametric.linear.buckley_james": ["buckley_james"],
    "semiparametric.linear.m_estimate": ["m_estimate"],
    "semiparametric.linear.miller": ["miller"],
    "semiparametric.linear.smle": ["msmle", "smle"],
    "significance.distance_tests": ["kolmogorov_test", "smirnov_test"],
    "significance.marginal": ["marginal_distribution_test"],
    "significance.mean_tests": ["survival_test", "weighted_km_test"],
    "significance.rank_tests": ["gehan_test", "logrank"],
    "simulation.montecarlo": ["bootstrap", "replicate"],
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        found = import_module(f"lecturekit.{_MODULES[name]}")
    elif homes := [module for module, names in _HOMES.items() if name in names]:
        found = getattr(import_module(f"lecturekit.{homes[0]}"), name)
    else:
        raise AttributeError(f"module 'lecturekit' has no attribute {name!r}")
    globals()[name] = found
    return found


def __dir__() -> list[str]:
    return list(__all__)
