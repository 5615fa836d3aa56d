"""Sensitivities against closed forms."""

import numpy as np
import pytest
from scipy import stats

import reliability as rel

NORMAL = stats.norm()


def study(model, variables, lives=None, **settings):
    settings.setdefault("sensitivity_samples", 1)
    return rel.failure_probability(model, variables, lives, sensitivity=True, **settings)


def assert_covers(result, name, exact, *, within):
    """Within twice the interval, which is narrower than `within`."""
    width = (result[f"{name}_upper"] - result[f"{name}_lower"]).values
    np.testing.assert_array_less(width, within)
    np.testing.assert_array_less(np.abs(result[name].values - exact), width + 1e-9)


@pytest.mark.parametrize("as_life", [False, True])
def test_the_ishigami_function(as_life):
    formula = "sin(x) + 7 * sin(y)**2 + 0.1 * z**4 * sin(x)"
    variables = dict.fromkeys("xyz", rel.Uniform(lower=-np.pi, upper=np.pi))
    result = (
        study(f"exp({formula})", variables, 1) if as_life else study(rel.Margin(formula), variables)
    )
    x, y, xz = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    for name, parts in {
        "sobol_first": [x, y, 0],
        "sobol_total": [x + xz, y, xz],
        "shapley": [x + xz / 2, y, xz / 2],
    }.items():
        assert_covers(result, name, np.array(parts) / (x + y + xz), within=0.03)


def lognormal_beta(means, stds, life, powers=(1, -3)):
    log_variances = np.log1p((stds / means) ** 2)
    log_life = np.dot(powers, np.log(means) - log_variances / 2)
    return (log_life - np.log(life)) / np.sqrt(np.dot(np.square(powers), log_variances))


def test_a_product_of_lognormals():
    means, stds, lives = np.array([8000.0, 2.0]), np.array([3000.0, 0.2]), np.array([80, 900, 4000])
    variables = {n: rel.LogNormal(mean=m, std=s) for n, m, s in zip("cs", means, stds, strict=True)}
    result = study("c / s**3", variables, lives)
    shares = [1, 9] * np.log1p((stds / means) ** 2)
    shares /= shares.sum()
    for name in "sobol_first", "sobol_total", "shapley", "failure_importance":
        assert_covers(result, name, np.broadcast_to(shares, result[name].shape), within=0.03)
    steps = 1e-6 * np.diag(stds)
    by_mean = [
        lognormal_beta(means + h, stds, lives) - lognormal_beta(means, stds, lives) for h in steps
    ]
    by_std = [
        lognormal_beta(means, stds + h, lives) - lognormal_beta(means, stds, lives) for h in steps
    ]
    for name, changes in ("dbeta_dmean", by_mean), ("dbeta_dstd", by_std):
        exact = np.transpose(changes) / (1e-6 * stds)
        assert_covers(result, name, exact, within=np.broadcast_to(0.2 / stds, exact.shape))


@pytest.mark.parametrize("rho", [0.8, -0.5])
def test_correlated_inputs_get_group_indices_and_shapley_effects(rho, unit_normal):
    variables = rel.Variables(dict.fromkeys("xyz", unit_normal), correlations={("y", "z"): rho})
    result = study(rel.Margin("8 - x - y - 2 * z"), variables)
    variance = 1 + 5 + 4 * rho
    assert result.group.values.tolist() == ["x", "y + z", "y + z"]
    assert np.isnan(result.sobol_first).values.tolist() == [False, True, True]
    groups = np.array([1, variance - 1, variance - 1]) / variance
    assert_covers(result, "group_sobol_first", groups, within=0.01)
    assert_covers(result, "group_sobol_total", groups, within=0.01)
    # The mean of what a variable explains when it is known first, and when last.
    y = ((1 + 2 * rho) ** 2 + (1 - rho**2)) / 2
    assert_covers(result, "shapley", np.array([1, y, variance - 1 - y]) / variance, within=0.02)
    assert_covers(result, "failure_importance", np.array([1, 1, 4]) / 6, within=0.05)
    assert_covers(result, "dbeta_dmean", -np.array([1, 1, 2]) / variance**0.5, within=0.1)
    by_std = -8 * np.array([1, 1 + 2 * rho, 4 + 2 * rho]) / variance**1.5
    assert_covers(result, "dbeta_dstd", by_std, within=0.2)


def test_a_variable_that_fails_at_both_ends_is_important(unit_normal):
    result = study(rel.Margin("3 - abs(x) + 0 * y"), {"x": unit_normal, "y": unit_normal})
    assert result.failure_importance.sel(variable="x") > 0.98


@pytest.mark.parametrize(
    ("law", "limit"),
    [
        (rel.Uniform(lower=0, upper=1), 0.997),  # Nearer the end than the first step is long.
        (rel.Weibull(shape=2, scale=1, location=3), 5.5),
        (stats.logistic(1, 2), 15),
    ],
)
def test_slopes_for_bounded_shifted_and_scipy_distributions(law, limit):
    result = study(rel.Margin(f"{limit} - x"), {"x": law}, sensitivity_samples=200_000)

    def beta(mean, std):
        if isinstance(law, rel.Uniform):
            return NORMAL.isf(0.5 - (limit - mean) / (12**0.5 * std))
        if isinstance(law, rel.Weibull):
            return rel.Weibull(mean=mean - 3, std=std).to_standard_normal(np.array(limit - 3))
        return NORMAL.isf(stats.logistic(mean, std * 3**0.5 / np.pi).sf(limit))

    mean, std = (law.mean(), law.std()) if callable(law.mean) else (law.mean, law.std)
    for name, moved in ("dbeta_dmean", (mean + 1e-8, std)), ("dbeta_dstd", (mean, std + 1e-8)):
        exact = (beta(*moved) - beta(mean, std)) / 1e-8
        assert_covers(result, name, exact, within=0.15 * max(abs(exact), 1 / std))


def test_an_exponential_has_no_spread_of_its_own():
    result = study(rel.Margin("14 - x"), {"x": rel.Exponential(mean=2)})
    pf = np.exp(-7)
    assert_covers(result, "dbeta_dmean", [-3.5 * pf / NORMAL.pdf(NORMAL.isf(pf))], within=0.1)
    assert np.isnan(result.dbeta_dstd.item())


@pytest.mark.parametrize("cap", [None, np.exp(6)])
def test_infinite_lives_are_capped_and_it_is_said(cap, unit_normal):
    variables = dict.fromkeys("xy", unit_normal)
    result = study("where(x > 0, inf, exp(y))", variables, 10, sensitivity_cap=cap)
    assert result.sensitivity_cap.item() == (cap or 1000)
    assert ("50 % of the lives are infinite" in result.attrs["warnings"]) == (cap is None)
    between = np.log(cap or 1000) ** 2 / 4
    assert_covers(
        result, "sobol_first", np.array([between, 1 / 4]) / (between + 1 / 2), within=0.01
    )


def test_the_cap_leaves_the_finite_lives_alone():
    variables = {"r": rel.LogNormal(mean=100, cov=0.2), "s": rel.LogNormal(mean=32, cov=0.2)}
    result = study("where(s > 15, 2e6 * (r / s)**5, inf)", variables, 2e6)
    np.testing.assert_allclose(result.sobol_total, 0.5, atol=0.002)


def test_an_undefined_life_is_an_error_and_no_failures_give_no_importance():
    with pytest.raises(rel.AnalysisError, match="undefined"):
        study(rel.Margin("sqrt(x) - 0.5"), {"x": rel.Normal(mean=2, std=1)})
    result = study("x", {"x": rel.Uniform(lower=1, upper=2)}, [0.5, 1.5], samples=10**5)
    assert np.isnan(result.failure_importance).values.ravel().tolist() == [True, False]
    assert "no importance to failure, nor a derivative of beta at 0.5" in result.attrs["warnings"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"sensitivity": "yes"}, "true or false"),
        ({"sensitivity_cap": 5}, "would be ignored"),
        ({"sensitivity": True, "method": "form"}, "needs samples"),
    ],
)
def test_bad_requests_are_refused(settings, message, unit_normal):
    with pytest.raises(rel.InputError, match=message):
        rel.failure_probability("exp(x)", {"x": unit_normal}, 1, **settings)
