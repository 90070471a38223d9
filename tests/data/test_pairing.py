import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from twelve_patients import REGRESSIONS, SAMPLE, TABLE

import lecturekit as lk

TAKERS = {
    **{name: lambda s, x, fit=fit: fit(s, x).coef.tolist() for name, fit in REGRESSIONS.items()},
    "likelihood": lambda s, x: lk.regression_likelihood(s, "weibull", x)([2, 0.5, 1]),
    "miller": lambda s, x: lk.miller(s, x).estimate,
    "miller iteration": lambda s, x: lk.miller(s, x, method="iteration").coef.tolist(),
    "smle": lambda s, x: lk.smle(s, x).loglik,
    "m_estimate": lambda s, x: lk.m_estimate(s, x).estimate,
    "all_buckley_james": lambda s, x: lk.all_buckley_james(s, x).estimate,
    "logs": lambda s, x: lk.buckley_james(s.log(), x).coef.tolist(),
    "logrank": lambda s, x: lk.logrank(s, x).statistic,
    "gehan_test": lambda s, x: lk.gehan_test(s, x).statistic,
    "weighted_km_test": lambda s, x: lk.weighted_km_test(s, x).statistic,
    "kolmogorov_test": lambda s, x: lk.kolmogorov_test(s, x, seed=1, runs=9).pvalue,
    "marginal": lambda s, x: lk.marginal_distribution_test(s, x, seed=1, runs=3).statistic,
    "mask": lambda s, x: str(s[x == 1]),
    "bootstrap": lambda s, x: (
        lk.bootstrap(lambda s, x: s.left @ np.asarray(x), s, x, runs=5, seed=1).mean
    ),
    "follow_up": lambda s, x: lk.plot.follow_up(s, x).lines[-1].get_xdata().tolist(),
}


@pytest.mark.parametrize("name", TAKERS)
def test_a_table_sorted_after_the_sample_was_made_is_paired_by_position_with_a_warning(name):
    column = TABLE.sort_values("k", kind="stable").trt
    with pytest.warns(lk.DataWarning, match="another order"):
        found = TAKERS[name](SAMPLE, column)
    assert found == TAKERS[name](SAMPLE, column.to_numpy())


def test_every_way_to_a_sample_remembers_the_order_of_the_table():
    marked = TABLE.assign(t=str(SAMPLE).split(", "), right=SAMPLE.right)
    for sample in [
        lk.Sample.right_censored(TABLE.t, TABLE.event),
        lk.Sample.from_frame(marked, "t"),
        lk.Sample.from_frame(marked.assign(left=TABLE.t), left="left", right="right"),
        SAMPLE[TABLE.age > 0],
    ]:
        assert lk.logrank(sample, TABLE.trt).statistic == pytest.approx(1.756, abs=5e-4)
        with pytest.warns(lk.DataWarning):
            found = lk.logrank(sample, TABLE.sort_values("trt").trt)
        assert found.statistic == pytest.approx(10.696, abs=5e-4)


def test_a_part_of_the_sample_with_another_part_of_the_table_gets_a_warning():
    treated, others = TABLE.trt == 1, TABLE[TABLE.trt == 0]
    with pytest.warns(lk.DataWarning, match="other rows of the table"):
        found = lk.cox(SAMPLE[treated], others.age)
    assert found.loglik == lk.cox(SAMPLE[treated], others.age.to_numpy()).loglik
    assert lk.cox(SAMPLE[treated], others.set_index("t").age).loglik == found.loglik


def test_a_refusal_names_the_row_of_the_table():
    table = TABLE.assign(t=TABLE.t.where(TABLE.t != 6, 0), n=2).iloc[2:]
    with pytest.raises(lk.DataError, match="row 4 is 0"):
        lk.Sample.from_frame(table, "t", "event", count="n").log()


def test_ordinary_picking_gives_no_warning():
    old, ordered = TABLE.age > 46, TABLE.sort_values("age")
    expected = lk.logrank(SAMPLE[old], TABLE.trt[old]).statistic
    assert lk.logrank(SAMPLE[old], TABLE.trt[old].reset_index(drop=True)).statistic == expected
    assert SAMPLE[TABLE.index[old]] == SAMPLE[old]
    whole = lk.logrank(SAMPLE, TABLE.trt).statistic
    assert lk.logrank(SAMPLE[ordered.index], ordered.trt).statistic == pytest.approx(whole)
    assert str(SAMPLE[[0, 1, 1]]) == "2, 3, 3"
    assert len(list(SAMPLE)) == 12


@pytest.mark.parametrize("convert", [pd.Series, np.array, list])
def test_zeros_and_ones_are_positions_with_a_warning(convert):
    with pytest.warns(lk.DataWarning, match="column == 1"):
        assert set(SAMPLE[convert(TABLE.trt)].left) == {2, 3}


def test_labels_used_as_positions_get_a_warning():
    kept = TABLE.iloc[2:]
    with pytest.warns(lk.DataWarning, match="read as positions"):
        assert str(lk.Sample.from_frame(kept, "t", "event")[kept.index[:2]]) == "6, 8"


@pytest.mark.parametrize("name", TAKERS)
def test_with_counts_a_column_may_have_a_value_for_each_row_or_for_each_subject(name):
    table = TABLE.assign(n=[2, 1, 0, 3, 1, 1, 2, 1, 1, 2, 1, 1])
    long = table.loc[table.index.repeat(table.n)]
    counted = lk.Sample.from_frame(table, "t", "event", count="n")
    expected = TAKERS[name](lk.Sample.from_frame(long, "t", "event"), long.trt)
    for column in [table.trt, table.trt.to_numpy(), long.trt, long.trt.to_numpy()]:
        assert TAKERS[name](counted, column) == expected


def test_a_part_of_a_counted_sample_goes_with_that_part_of_the_table():
    table = TABLE.assign(n=[2, 1] * 6)
    part = table[table.k > 1]
    picked = lk.Sample.from_frame(table, "t", "event", count="n")[table.k > 1]
    direct = lk.Sample.from_frame(part, "t", "event", count="n")
    columns = {"age": part.age, "arm": list(part.arm)}
    assert_allclose(lk.cox(picked, columns).coef, lk.cox(direct, part[["age", "arm"]]).coef)
    with pytest.raises(lk.DataError, match="13 observations, from 8 rows with counts"):
        lk.cox(picked, table.age[:9])


def test_where_both_lengths_fit_there_is_a_warning():
    table = pd.DataFrame({"t": [1, 2, 3] * 2, "arm": list("aaabbb"), "n": [3, 1, 0, 0, 1, 1]})
    sample = lk.Sample.right_censored(table.t, [1] * 6, count=table.n)
    with pytest.warns(lk.DataWarning, match="read by row"):
        assert lk.logrank(sample, table.arm).statistic == pytest.approx(20 / 7)
    for by_subject in [list("aaaabb"), pd.Series(list("aaaabb"))]:
        with pytest.warns(lk.DataWarning, match="read by subject"):
            assert lk.logrank(sample, by_subject).statistic == pytest.approx(20 / 7)
    assert lk.logrank(sample, table.arm.repeat(table.n)).statistic == pytest.approx(20 / 7)


def test_censoring_times_must_agree_with_each_other_in_order():
    with pytest.raises(lk.DataError, match="different indexes"):
        lk.censor.case_two([1, 2], pd.Series([1, 2]), pd.Series([3, 4])[::-1])


@pytest.mark.parametrize(
    "duration",
    [
        np.timedelta64(8, "D"),
        pd.Timedelta(days=8),
        pd.to_timedelta(pd.Series([8, 9]), "D"),
        [np.timedelta64(8, "ns"), 9.0],
        np.datetime64("2020-01-01"),
        pd.Series(pd.to_datetime(["2020-01-01"], utc=True)),
    ],
)
def test_a_duration_or_a_date_is_never_taken_for_a_number(duration):
    curve, fit = lk.product_limit(SAMPLE), lk.cox(SAMPLE, TABLE.age)
    for call in [
        curve.sf,
        curve.restricted_mean,
        lk.gmle(SAMPLE).sf,
        lk.laws.Weibull(1, 2).sf,
        lk.laws.Exponential,
        lambda t: fit.sf(t, 60),
        lambda z: fit.sf(8, z),
        lambda tau: lk.weighted_km_test(SAMPLE, TABLE.trt, tau=tau),
        lambda h: lk.msmle(SAMPLE, TABLE.age, bandwidth=h),
    ]:
        with pytest.raises(lk.DataError, match="dates or durations"):
            call(duration)


def test_ones_and_twos_in_a_column_are_positions_with_a_warning():
    with pytest.warns(lk.DataWarning, match="column == 1"):
        assert set(SAMPLE[TABLE.trt + 1].left) == {3, 4}
    assert len(SAMPLE[TABLE.age.argsort()]) == 12


def test_a_tally_in_another_order_than_its_values_gets_a_warning():
    tally = pd.Series([5, 9, 9, 9]).value_counts()
    assert lk.laws.Discrete(tally.index, tally / 4).pdf(9) == pytest.approx(0.75)
    with pytest.warns(lk.DataWarning, match="reindex"):
        assert lk.laws.Discrete([5, 9], tally / 4).pdf(9) == pytest.approx(0.25)
    with pytest.warns(lk.DataWarning, match="reindex"):
        assert str(lk.Sample.right_censored([5, 9], [1, 1], count=tally)) == "5, 5, 5, 9"


def test_runs_whose_labels_change_get_a_warning():
    arm = pd.Series(list("ab") * 20)
    with pytest.warns(lk.DataWarning, match="different labels"):
        assert lk.bootstrap(pd.Series.value_counts, arm, runs=20, seed=1).values[:, 0].min() >= 20
    assert lk.bootstrap(lambda x: x.value_counts().sort_index(), arm, runs=20, seed=1).runs == 20


def test_the_library_s_own_columns_give_no_warning_where_both_lengths_fit():
    table = TABLE.assign(n=[2, 0] + [1] * 10)
    sample = lk.Sample.from_frame(table, "t", "event", count="n")
    long = table.loc[table.index.repeat(table.n)]
    for name in TAKERS:
        assert TAKERS[name](sample, long.trt) == TAKERS[name](sample[:], long.trt)
    assert lk.imputed_mean(sample, long.age).bootstrap_se(5, seed=1) > 0
    assert (
        lk.buckley_james(sample, long.age).standard_errors("bootstrap", runs=5, seed=1).item() > 0
    )
