"""Monte Carlo fatigue reliability: failure probability against design life, with its checks."""

import importlib
import warnings
from typing import TYPE_CHECKING

from _reliability_launcher import name_clash
from reliability.errors import AnalysisError, InputError, ReliabilityError, ReliabilityWarning
from reliability.version import __version__

if TYPE_CHECKING:
    from reliability.api import failure_probability, run, sample
    from reliability.data import damage_history, fit_sn, half_cycles, rainflow, read_histogram
    from reliability.fatigue.calibration import (
        LifeRegression,
        calibrate_amplitude_factor,
        calibrate_critical_damage,
    )
    from reliability.io.results import open_result, save_result
    from reliability.models.block_loadings import HistogramLoading, HistoryLoading
    from reliability.models.code_curve import CodeCurve
    from reliability.models.combined_stress import CombinedStress
    from reliability.models.equivalent_amplitude import EquivalentAmplitude
    from reliability.models.fitted_curve import FittedCurve
    from reliability.models.formula import Margin
    from reliability.models.loadings import ConstantLoading, WeibullLoading
    from reliability.models.sn import SN
    from reliability.models.sn_curves import SNCurve
    from reliability.probability.families import (
        Beta,
        Exponential,
        Gamma,
        Gumbel,
        LogNormal,
        Normal,
        Uniform,
        Weibull,
    )
    from reliability.probability.variables import Variables
    from reliability.report.figures import plot_result
    from reliability.scenario.load import load_scenario

__all__ = [
    "SN",
    "AnalysisError",
    "Beta",
    "CodeCurve",
    "CombinedStress",
    "ConstantLoading",
    "EquivalentAmplitude",
    "Exponential",
    "FittedCurve",
    "Gamma",
    "Gumbel",
    "HistogramLoading",
    "HistoryLoading",
    "InputError",
    "LifeRegression",
    "LogNormal",
    "Margin",
    "Normal",
    "ReliabilityError",
    "ReliabilityWarning",
    "SNCurve",
    "Uniform",
    "Variables",
    "Weibull",
    "WeibullLoading",
    "__version__",
    "calibrate_amplitude_factor",
    "calibrate_critical_damage",
    "damage_history",
    "failure_probability",
    "fit_sn",
    "half_cycles",
    "load_scenario",
    "open_result",
    "plot_result",
    "rainflow",
    "read_histogram",
    "run",
    "sample",
    "save_result",
]

# Imported on first use, so that the command starts without numpy, xarray or matplotlib.
_HOMES = {
    "api": "failure_probability run sample",
    "data": "damage_history fit_sn half_cycles rainflow read_histogram",
    "fatigue.calibration": "LifeRegression calibrate_amplitude_factor calibrate_critical_damage",
    "io.results": "open_result save_result",
    "models.combined_stress": "CombinedStress",
    "models.equivalent_amplitude": "EquivalentAmplitude",
    "models.formula": "Margin",
    "models.loadings": "ConstantLoading WeibullLoading",
    "models.block_loadings": "HistogramLoading HistoryLoading",
    "models.sn": "SN",
    "models.sn_curves": "SNCurve",
    "models.code_curve": "CodeCurve",
    "models.fitted_curve": "FittedCurve",
    "probability.families": "Beta Exponential Gamma Gumbel LogNormal Normal Uniform Weibull",
    "probability.variables": "Variables",
    "report.figures": "plot_result",
    "scenario.load": "load_scenario",
}

if _clash := name_clash():
    warnings.warn(_clash, ReliabilityWarning, stacklevel=2)


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names.split():
            globals()[name] = getattr(importlib.import_module(f"{__name__}.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
