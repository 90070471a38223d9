import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from twelve_patients import SAMPLE, TABLE

import lecturekit as lk
from lecturekit.data.covariates import design
from lecturekit.parametric.families import FAMILIES

FROM_R = TABLE.assign(**{"age.yr": TABLE.age, "ph.ecog": TABLE.k, "my age": TABLE.age})
FROM_R["class"] = TABLE.k


def cox(formula):
    return lk.cox(SAMPLE, FROM_R, formula=formula)


@pytest.mark.parametrize(
    "formula",
    [
        "I(age - age.mean())",
        "I((age - np.mean(age)) / age.std())",
        "I(age / max(age))",
        "I((`my age` - mean(`my age`)) / sd(age))",
        "I(age.yr - age.yr.quantile(0.25))",
        "center(age)",
        "scale(age.yr)",
        "poly(my age - mean(age.yr), 1)",
    ],
)
def test_a_summary_of_a_column_keeps_the_value_that_it_had_in_the_table(formula):
    ages = dict.fromkeys(["age", "age.yr", "my age"], (70, 45))
    assert_allclose(cox(formula).sf(8, ages), [0.3260875, 0.7876562], atol=1e-7)


def test_a_negative_summary_keeps_its_sign_under_a_power():
    built = design({"x": [-1, -2, -6]}, "I(x + x.mean()**2)", 3)
    assert_allclose(built.at(1), [10])


@pytest.mark.parametrize(
    "formula",
    [
        "I(age.rank())",
        "trt + I(age.shift().fillna(50))",
        "I(age.diff().fillna(0))",
        "I(age - age.groupby(arm).transform('mean'))",
        "I(age - age.iloc[0])",
        "C(age.rank() > 6)",
        "C(k.rank())",
        "I(k.astype('category').cat.codes)",
    ],
)
def test_a_term_that_needs_the_other_rows_fits_but_predicts_only_for_its_table(formula):
    fit = cox(formula)
    assert_allclose(fit._design.at(FROM_R), fit._design.matrix)
    for z in [FROM_R.iloc[0], FROM_R.iloc[:5], FROM_R.iloc[::-1]]:
        with pytest.raises(lk.DataError, match=r"depends on the other rows.*center\(age\)"):
            fit.sf(8, z)


FITS = {
    **{
        ties: lambda s, x, f, ties=ties: lk.cox(s, x, ties, formula=f)
        for ties in ["efron", "exact"]
    },
    **{
        model: lambda s, x, f, model=model: lk.cox_interval(s, x, model, formula=f)
        for model in ["lehmann", "discrete"]
    },
    **{
        family: lambda s, x, f, family=family: lk.fit_parametric(s, family, x, formula=f)
        for family in FAMILIES
    },
}
TERMS_IN_X = ["x", "scale(x)", "poly(x, 2)", "bs(x, df=3)", "I(x > median(x))", "I(x / x.max())"]
TERMS_IN_X += ["cr(x, df=2, constraints='center')", "I((x - x.mean())^2)", "log(x):flag"]
TERMS_IN_LEVELS = ["arm", "C(k)", "factor(k)", "C(k, contr.sum)", "C(arm, contr.treatment('b'))"]


@pytest.mark.parametrize("kind", FITS)
def test_a_row_alone_is_predicted_as_it_is_in_the_table(kind):
    rng = np.random.default_rng(list(FITS).index(kind))
    n = 90
    table = pd.DataFrame({"x": rng.uniform(1, 3, n), "k": rng.integers(1, 4, n)})
    table = table.assign(arm=rng.choice(list("abc"), n), flag=rng.random(n) < 0.5)
    table.index = rng.permutation(n)
    sample = lk.Sample.right_censored(rng.integers(1, 9, n), rng.random(n) < 0.8)
    drawn = zip(rng.permutation(TERMS_IN_X), rng.permutation(TERMS_IN_LEVELS)[:3], strict=False)
    for formula in [None, *map(" + ".join, drawn)]:
        fit = FITS[kind](sample, table, formula)
        whole = fit.sf(3, table)
        assert np.ptp(whole) > 1e-3
        rows = rng.choice(n, 3, replace=False)
        assert_allclose(fit.sf(3, table.iloc[rows]), whole[rows], rtol=1e-9)
        row = table.iloc[rows[0]]
        for z in [row, row[::-1], row.to_dict(), next(table.iloc[rows].itertuples())]:
            assert_allclose(fit.sf(3, z), whole[rows[0]], rtol=1e-9)


@pytest.mark.parametrize(
    "formula",
    ["C(k, contr.treatment(base=2))", "factor(k)", "C(k + 1)", "C(k):age", "k.astype(str)"],
)
def test_a_level_that_was_never_seen_is_refused(formula):
    with pytest.raises(lk.DataError, match="no such level"):
        cox(formula).sf(8, {"age": 60, "k": 4})


def test_a_level_left_off_the_list_is_noticed():
    with pytest.warns(lk.DataWarning, match="leaves out 1, which then counts as the reference"):
        assert list(cox("C(k, levels=[3, 2])").coef.index) == ["C(k, levels=[3, 2])[T.2]"]


@pytest.mark.parametrize(
    ("formula", "coefficients"),
    [
        ("log(age.yr)", {"log(age.yr)": 3.488798}),
        ("log(`age.yr`)", {"log(`age.yr`)": 3.488798}),
        ("~ log(my age)", {"log(my age)": 3.488798}),
        ("C(ph.ecog)", {"C(ph.ecog)[T.2]": 0.06046569, "C(ph.ecog)[T.3]": -0.5252506}),
        ("as.factor(k)", {"as.factor(k)[T.2]": 0.06046569, "as.factor(k)[T.3]": -0.5252506}),
        ("I(age^0.5)", {"I(age ** 0.5)": 0.9322981}),
        ("I(age**(1/2))", {"I(age ** (1 / 2))": 0.9322981}),
        ("sqrt(age)", {"sqrt(age)": 0.9322981}),
        ("age + I(age^2)", {"age": 0.05462366, "I(age ** 2)": 6.273356e-05}),
    ],
)
def test_spellings_from_r(formula, coefficients):
    assert cox(formula).coef.to_dict() == pytest.approx(coefficients, rel=1e-6)


def test_what_python_already_meant_is_left_alone():
    built = design(TABLE, "I((age > 60) ^ (trt == 1)) + I(~(k == 1))", 12)
    assert_allclose(built.matrix.T, [(TABLE.age > 60) ^ (TABLE.trt == 1), TABLE.k != 1])


@pytest.mark.parametrize(
    ("formula", "from_r"),
    [
        ("I((age > 60) + (k > 1))", [2, 0, 2, 2, 1, 1, 0, 1, 1, 1, 1, 1]),
        ("I((age > 60) - (k > 1))", [0, 0, 0, 0, -1, 1, 0, -1, -1, 1, -1, -1]),
        ("I(-(age > 60))", [-1, 0, -1, -1, 0, -1, 0, 0, 0, -1, 0, 0]),
        ("I(age > 60 & trt == 1)", [0, 0, 1, 0, 0, 0, 0, 0, 0, 1, 0, 0]),
        ("I(k > 1 & (trt == 1))", [0, 0, 1, 0, 1, 0, 0, 0, 1, 0, 0, 1]),
        ("I((age > 60) & trt == 0)", [1, 0, 0, 1, 0, 1, 0, 0, 0, 0, 0, 0]),
        ("I(k == 1 | k == 2 & age < 60)", [0, 1, 0, 0, 0, 1, 1, 1, 0, 1, 0, 1]),
        ("I(!old & on.drug)", [0, 0, 0, 0, 1, 0, 1, 0, 1, 0, 0, 1]),
        ("I(!k == 1)", [1, 0, 1, 1, 1, 0, 0, 1, 1, 0, 1, 1]),
        ("I(old | on.drug)", [1, 0, 1, 1, 1, 1, 1, 0, 1, 1, 0, 1]),
        ("as.numeric(age > quantile(age, 0.25))", [1, 1, 1, 1, 0, 1, 1, 1, 0, 1, 1, 0]),
        ("pmax(k, 2 * trt, floor(age / 20))", [3, 2, 3, 3, 3, 3, 2, 2, 3, 3, 3, 2]),
    ],
)
def test_true_and_false_behave_as_in_r(formula, from_r):
    table = FROM_R.assign(old=TABLE.age > 60, **{"on.drug": TABLE.trt == 1})
    built = design(table, formula, 12)
    assert_allclose(built.matrix[:, 0], from_r)
    assert_allclose(built.at(table.iloc[2]), built.matrix[2])


def test_a_term_keeps_its_name_whatever_is_run_for_it():
    terms = ["I((age > 60) + (k > 1))", "I(age - age.mean())", "trt:log(age.yr + 1)"]
    assert design(FROM_R, " + ".join(terms), 12).names == terms
    with pytest.raises(lk.DataError, match=r"at 'log\(arm \+ age.yr\)'"):
        cox("log(arm + age.yr)")


def test_python_on_single_values_and_on_whole_numbers_is_left_alone():
    built = design(TABLE, "trt.apply(lambda x: x or 5) + I(k.astype(int) & 2)", 12)
    assert_allclose(built.matrix.T, [5 - 4 * TABLE.trt, TABLE.k & 2])
    assert len(design(TABLE, "C(arm.astype(str) + trt.astype(str))", 12).names) == 5


def test_columns_with_like_names_are_kept_apart():
    table = pd.DataFrame({"wt.loss": TABLE.age, "wt loss": TABLE.k, "wt_loss": TABLE.t})
    built = design(table, "scale(wt.loss) + scale(wt loss) + scale(wt_loss)", 12)
    assert_allclose(built.matrix, (table - table.mean()) / table.std(), atol=1e-14)
    assert_allclose(built.at(table.iloc[0]), built.matrix[0], atol=1e-14)


def test_a_word_in_a_formula_is_not_mistaken_for_a_column():
    table = TABLE.assign(df=np.nan, a=np.nan)
    fit = lk.cox(SAMPLE, table, formula="bs(age, df=3) + I(arm == 'a')")
    assert 0 < fit.sf(8, {"age": 60, "arm": "b"}) < 1


def test_our_spelling_of_a_natural_spline_is_r_s_model():
    assert cox("cr(age, df=3, constraints='center')").loglik == pytest.approx(-13.55868264)


@pytest.mark.parametrize(
    ("formula", "mend"),
    [
        ("ns(age, 3)", "cr(x, df=3, constraints='center')"),
        (".", "leave out the formula"),
        ("~ . - k", "leave out the formula"),
        ("Surv(t, event) ~ age", "only the terms"),
        ("age + strata(k)", "cannot hold strata"),
        ("relevel(factor(k), ref=2)", "contr.treatment(base=2)"),
        ("cut(age, 3)", "pd.cut"),
        ("log(age, 2)", "log2(x)"),
        ("I(k %in% c(1, 2))", "isin"),
        ("(age > 60)", "I(age > 60)"),
        ("I(age - mean(age, na.rm=TRUE))", "Leave out na.rm"),
        ("C(arm, contr.treatment(2))", "not its position"),
        ("as.numeric(arm)", "pd.to_numeric"),
        ("I(arm & trt)", "Arithmetic needs numbers"),
        ("lung$age", "without its table"),
        ("log(Age)", "Did you mean 'age'?"),
        ("log(age.yrs)", "Did you mean 'age.yr'?"),
        ("logit(age)", "no function 'logit'"),
        ("C(class)", "Q('class')"),
        ("log(arm)", "Arithmetic needs numbers"),
        ("np.where(age > 60, 'old', 'young')", "put C() around it"),
        ("age + (k", "Join terms with +"),
    ],
)
def test_a_formula_that_fails_gets_our_spelling_and_nobody_s_internals(formula, mend):
    with pytest.raises(lk.DataError) as caught:
        cox(formula)
    assert mend in str(caught.value)
    assert not any(word in str(caught.value) for word in ["Error", "formulaic", "Series", "dtype"])


@pytest.mark.parametrize(
    "formula", ["age + age**2", "age^2", "age*age", "age + (age)**3", "age - 60", "age - mean(age)"]
)
def test_arithmetic_outside_i_keeps_its_result_with_a_warning(formula):
    with pytest.warns(lk.DataWarning, match=r"I\(age\*\*2\)"):
        assert cox(formula).coef.equals(cox("age").coef)


def test_crossing_or_removing_terms_gives_no_warning():
    assert list(cox("(age + trt)^2").coef.index) == ["age", "trt", "age:trt"]
    assert list(cox("age*trt - trt").coef.index) == ["age", "age:trt"]
    assert list(cox("age*trt - age:trt").coef.index) == ["age", "trt"]
