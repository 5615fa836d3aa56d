"""Ranges, labels and marks that the plots share."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter
from scipy import special

from reliability.arrays import FloatArray
from reliability.text import compact

INK = "#14325c"
_MARK = "#444444"


def frame(axes: Axes, values: FloatArray, *, as_index: bool) -> None:
    """Label the vertical axis, and fit it to these indices or probabilities."""
    values = values[np.isfinite(values) & ((values > 0) | as_index)]
    if as_index:
        axes.set_ylim(*((values.min() - 0.6, values.max() + 1) if values.size else (-1, 5)))
        axes.set_ylabel("reliability index \N{GREEK SMALL LETTER BETA}")
    else:
        values = values if values.size else np.array([1e-6, 1])
        axes.set_ylim(values.min() / 20, min(2.0, 100 * values.max()))
        axes.set_yscale("log")
        axes.set_ylabel("failure probability Pf")
    axes.grid(alpha=0.3)


def draw_target(axes: Axes, result: xr.Dataset, *, as_index: bool) -> FloatArray:
    """Mark the target, and a single run's allowable life. Returns the heights to keep in view."""
    heights = np.empty(0)
    is_annual = as_index and "target_beta_annual" in result and result.target_beta_annual.ndim == 0
    if "target_beta" in result or is_annual:
        betas = np.unique(result.target_beta_annual if is_annual else result.target_beta)
        heights = betas[np.isfinite(betas)][:6]
        heights = heights if as_index else special.ndtr(-heights)
        for height in heights:
            axes.axhline(
                height, color=_MARK, lw=1, ls=(0, (6, 3)), label="annual " * is_annual + "target"
            )
    life = result.get("allowable_life")
    if life is not None and life.size == 1 and 0 < life.item() < np.inf:
        by = " by the annual target" * ("target_beta_annual" in result)
        label = f"allowable life{by}, {compact(life.item(), 4)} {life.units}"
        axes.axvline(life.item(), color=_MARK, lw=1, ls=(0, (1, 2)), label=label)
    return heights


def label_lives(axes: Axes, design_life: xr.DataArray) -> None:
    """Make the horizontal axis that of the design lives, which are in rising order."""
    scale_to(axes, design_life.to_numpy())
    axes.set_xlabel(f"design life ({design_life.units})")


def scale_to(axes: Axes, values: FloatArray) -> None:
    """Use a logarithmic horizontal axis if these rising values call for one."""
    evenly_spaced = values.size > 2 and np.allclose(np.diff(values), values[1] - values[0], atol=0)
    if 0 < 10 * values[0] <= values[-1] and not evenly_spaced:
        axes.set_xscale("log")
        if values[-1] < 100 * values[0]:  # matplotlib's own labels would overlap.
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axes.xaxis.set_major_formatter(lambda value, _: compact(value))
            axes.xaxis.set_minor_formatter(NullFormatter())
