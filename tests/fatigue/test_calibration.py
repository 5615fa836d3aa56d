"""Against Goto, Kameda and Koike (1977). The extra digits were computed independently."""

from dataclasses import replace

import numpy as np
import pytest

import reliability as rel
from reliability.fatigue.equivalent_amplitude import equivalent_amplitude_cycles

SPECIMENS = [3, 3, 3, 1]
RMS = np.repeat([1.42, 1.58, 2.33, 2.85], SPECIMENS)
SECONDS = [4476, 3403, 3777, 1449, 1454, 1957, 921, 918, 1040, 481]
TABLE_1 = rel.LifeRegression(
    exponent=2.502,
    exponent_cov=0.075,
    constant=1.184e4,
    constant_cov=0.207,
    life_cov=0.206,
    mean_amplitude=2.857,
)
TABLE_3 = rel.LifeRegression(
    exponent=2.509,
    exponent_cov=0.141,
    constant=7150,
    constant_cov=0.231,
    life_cov=0.296,
    mean_amplitude=1.884,
)


def test_the_regression_of_table_2():
    fit = rel.LifeRegression.from_tests(RMS, SECONDS)
    assert (fit.exponent, fit.correlation) == pytest.approx((2.5052, -0.9196), abs=5e-5)
    assert fit.constant == pytest.approx(7144, abs=0.5)
    assert (fit.life_cov, fit.exponent_cov) == pytest.approx((0.300, 0.151), abs=5e-4)
    assert fit.mean_amplitude == pytest.approx(1.884)


def test_a_fit_hands_on_its_covariance():
    fit = rel.LifeRegression.from_tests(RMS, SECONDS)
    _, covariance = np.polyfit(-np.log(RMS), np.log(SECONDS), 1, cov=True)
    stds = np.sqrt(np.diag(covariance))
    assert (fit.exponent * fit.exponent_cov, fit.constant_cov) == pytest.approx(tuple(stds))
    assert fit.parameter_correlation == pytest.approx(covariance[0, 1] / stds.prod())


def test_the_amplitude_factor_and_its_cov():
    factor = rel.calibrate_amplitude_factor(TABLE_1, TABLE_3, frequency_hz=0.5625, exponent=2.5)
    assert (factor.mean, factor.cov) == pytest.approx((1.5402, 0.0614), abs=5e-5)


def test_the_factors_cov_solves_eqs_6_and_7_when_the_exponents_differ():
    fixed, random, yield_cov, factor_cov = 2.5, 2.6, 0.1, 0.07
    from_exponent = fixed * np.log(2.857) * 0.075, random * np.log(1.884) * 0.141
    eq_6 = np.linalg.norm([0.207, fixed * yield_cov, from_exponent[0]])
    eq_7 = np.linalg.norm([0.231, random * yield_cov, random * factor_cov, from_exponent[1]])
    factor = rel.calibrate_amplitude_factor(
        replace(TABLE_1, exponent=fixed, life_cov=eq_6),
        replace(TABLE_3, exponent=random, life_cov=eq_7),
        frequency_hz=0.5625,
        yield_cov=yield_cov,
    )
    assert factor.cov == pytest.approx(factor_cov)


def test_the_rayleigh_mean_overestimates_life():
    rayleigh, calibrated = equivalent_amplitude_cycles(
        1.58, exponent=2.5, constant=1.184e4, amplitude_factor=[1.25, 1.54]
    )
    assert rayleigh / calibrated - 1 == pytest.approx(0.685, abs=5e-4)


@pytest.mark.parametrize(
    ("rates", "expected"),
    [([2.26, 3.62, 10.40, 15.25], (0.8121, 0.2389)), ([2.06, 3.36, 8.25, 12.67], (0.7019, 0.2056))],
    ids=["peak-trough", "plastic-deformation"],
)
def test_the_critical_damage(rates, expected):
    damage = rel.calibrate_critical_damage(np.repeat(rates, SPECIMENS) * 1e-4, SECONDS)
    assert (damage.mean, damage.cov) == pytest.approx(expected, abs=5e-5)


def test_lines_that_are_not_parallel_get_a_warning():
    steep = replace(TABLE_3, exponent=4, life_cov=0.5)
    with pytest.warns(rel.ReliabilityWarning, match="differ too much"):
        rel.calibrate_amplitude_factor(TABLE_1, steep, frequency_hz=0.5625)


def test_a_negative_variance_is_refused():
    with pytest.raises(rel.InputError, match="negative variance"):
        rel.calibrate_amplitude_factor(TABLE_1, replace(TABLE_3, life_cov=0.2), frequency_hz=0.5625)


@pytest.mark.parametrize(
    ("amplitude", "life", "message"),
    [
        ([1, 1, 1], [1, 2, 3], "one stress"),
        ([1, 2], [2, 1], "at least 3"),
        ([1, 2, 3], [2, 1], "one per specimen"),
        ([1, 2, 3], [1, 2, 4], "does not fall"),
        ([1, 2, 3], [3, np.nan, 1], "life, entry 2"),
    ],
)
def test_unusable_tests_are_refused(amplitude, life, message):
    with pytest.raises(rel.InputError, match=message):
        rel.LifeRegression.from_tests(amplitude, life)
