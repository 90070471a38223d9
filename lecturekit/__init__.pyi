# The public names. Editors read this list, and so does __init__.py.
from lecturekit import plot as plot
from lecturekit.data import datasets as datasets
from lecturekit.data.reading import read_table as read_table
from lecturekit.data.sample import Sample as Sample
from lecturekit.errors import DataError as DataError
from lecturekit.errors import DataWarning as DataWarning
from lecturekit.errors import NoEstimateError as NoEstimateError
from lecturekit.lifetesting.mean_lifetime import gill_mean as gill_mean
from lecturekit.lifetesting.mean_lifetime import imputed_mean as imputed_mean
from lecturekit.lifetesting.prediction import second_round_mean as second_round_mean
from lecturekit.lifetesting.prediction import two_stage_test as two_stage_test
from lecturekit.lifetesting.sequential import best_fixed_stop as best_fixed_stop
from lecturekit.lifetesting.sequential import sequential_mean as sequential_mean
from lecturekit.lifetesting.sequential import total_time_on_test as total_time_on_test
from lecturekit.lifetesting.weibull_correlation import (
    weibull_by_correlation as weibull_by_correlation,
)
from lecturekit.models import laws as laws
from lecturekit.nonparametric import chernoff as chernoff
from lecturekit.nonparametric.gmle import gmle as gmle
from lecturekit.nonparametric.innermost import innermost_intervals as innermost_intervals
from lecturekit.nonparametric.product_limit import product_limit as product_limit
from lecturekit.nonparametric.self_consistency import self_consistent as self_consistent
from lecturekit.parametric.fit_parametric import fit_parametric as fit_parametric
from lecturekit.parametric.likelihood import log_likelihood as log_likelihood
from lecturekit.parametric.regression_likelihood import (
    regression_likelihood as regression_likelihood,
)
from lecturekit.parametric.search import newton_raphson as newton_raphson
from lecturekit.parametric.search import random_search as random_search
from lecturekit.plot.sliders import explore as explore
from lecturekit.semiparametric.hazards.cox import cox as cox
from lecturekit.semiparametric.hazards.cox_interval import cox_interval as cox_interval
from lecturekit.semiparametric.linear.all_buckley_james import (
    all_buckley_james as all_buckley_james,
)
from lecturekit.semiparametric.linear.buckley_james import buckley_james as buckley_james
from lecturekit.semiparametric.linear.m_estimate import m_estimate as m_estimate
from lecturekit.semiparametric.linear.miller import miller as miller
from lecturekit.semiparametric.linear.smle import msmle as msmle
from lecturekit.semiparametric.linear.smle import smle as smle
from lecturekit.significance.distance_tests import kolmogorov_test as kolmogorov_test
from lecturekit.significance.distance_tests import smirnov_test as smirnov_test
from lecturekit.significance.marginal import (
    marginal_distribution_test as marginal_distribution_test,
)
from lecturekit.significance.mean_tests import survival_test as survival_test
from lecturekit.significance.mean_tests import weighted_km_test as weighted_km_test
from lecturekit.significance.rank_tests import gehan_test as gehan_test
from lecturekit.significance.rank_tests import logrank as logrank
from lecturekit.simulation import censor as censor
from lecturekit.simulation.montecarlo import bootstrap as bootstrap
from lecturekit.simulation.montecarlo import replicate as replicate

__version__: str
