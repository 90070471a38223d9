"""A small table for tests of how arguments are taken. Reference values are from R's survival."""

import pandas as pd

import lecturekit as lk

TABLE = pd.DataFrame(
    {
        "t": [2, 3, 4, 5, 6, 8, 9, 11, 12, 14, 15, 18],
        "event": [1, 1, 0, 1, 1, 1, 0, 1, 1, 1, 0, 1],
        "age": [70.0, 52, 61, 66, 48, 73, 55, 59, 45, 64, 50, 41],
        "k": [2, 1, 3, 2, 3, 1, 1, 2, 3, 1, 3, 2],
        "trt": [0, 0, 1, 0, 1, 0, 1, 0, 1, 1, 0, 1],
        "arm": list("abcabcbcacba"),
    }
)
SAMPLE = lk.Sample.from_frame(TABLE, "t", "event")

# Every regression that predicts, and then every other, as a function of (sample, covariates).
PREDICTORS = {
    "cox": lk.cox,
    "cox_interval": lk.cox_interval,
    "weibull": lambda s, x, **options: lk.fit_parametric(s, "weibull", x, **options),
}
REGRESSIONS = PREDICTORS | {"buckley_james": lk.buckley_james, "imputed_mean": lk.imputed_mean}
