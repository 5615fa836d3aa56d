"""A Markov chain against simulating it, and a sample's cost by the length of a spectrum or history.

    python benchmarks/processes.py

It exits with status 1 on a missed target.
"""

import sys
import warnings
from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy import signal
from targets import report
from timing import medians

import reliability as rel

SAMPLES = 2**20


def chain_against_counting() -> float:
    """The time to simulate and count 1e6 extremes, over that to solve a full chain."""
    weights = np.random.default_rng(0).random((128, 128))
    new_chain = partial(rel.MarkovChain, np.arange(128), np.tril(weights, -1), np.triu(weights, 1))
    chain = new_chain()

    def counted() -> float:
        cycles = rel.rainflow(chain.simulate(10**6), residue="repeat")
        return cycles.range_moment(3) / cycles.total

    if not np.isclose(chain.range_moment(3), counted(), rtol=0.01):
        sys.exit("the chain and the count disagree")
    solving, counting = medians(lambda: new_chain().range_moment(3), counted)
    print(f"128 levels: {1e3 * solving:.0f} ms; 1e6 extremes: {1e3 * counting:.0f} ms\n")
    return counting / solving


def growth(name: str, models: Sequence[rel.SN | rel.ConnectionEnergy]) -> float:
    """The largest growth in a sample's cost from one model to the next, and a row of a table.

    A short run is taken from a long one, which leaves out the work done once.
    """
    variables = {"factor": rel.LogNormal(mean=1, cov=0.15)}
    run = partial(rel.failure_probability, method="monte-carlo", progress=False)
    short, long = medians(
        *(
            partial(run, model, variables, 1e3, life_unit="cycles", samples=samples)
            for samples in (SAMPLES, 4 * SAMPLES)
            for model in models
        )
    ).reshape(2, -1)
    each = (long - short) / (3 * SAMPLES)
    once = short - SAMPLES * each
    print(f"{name:<18}", *(f"{1e9 * t:7.0f}" for t in each), f"  once, at most: {once.max():.2f} s")
    return (each[1:] / each[:-1]).max()


def spectra() -> float:
    """With two slopes and a cut-off."""
    curve = rel.SNCurve(slope=[3, 5], strength=90, fatigue_limit=66, cut_off=36)
    grids = [np.linspace(0.1, 5, points) for points in (100, 1000, 10_000, 100_000)]
    psds = [rel.PSD(f, 400 / ((1 - f**2) ** 2 + 0.1 * f**2)) for f in grids]
    print(f"{'ns a sample':<18}", *(f"{f.size:7.0e}" for f in grids))
    return max(
        growth(
            method,
            [
                rel.SN(
                    curve=curve,
                    loading=rel.PSDLoading(psd=psd, method=method),
                    stress_factor="factor",
                )
                for psd in psds
            ],
        )
        for method in ("narrow-band", "dirlik", "rainflow")
    )


def connections() -> float:
    """With a random scale of the demand."""
    lengths = 1000, 10_000, 100_000
    noise = signal.lfilter([1], [1, -1.9, 0.95], np.random.default_rng(0).normal(size=lengths[-1]))
    rotation = 0.008 * noise / noise.std()
    loadings = [rel.RotationLoading(rotation=rotation[:n], rotation_unit="rad") for n in lengths]
    joint = rel.Connection(preset="top-and-seat-angle", limit_state="fracture", moment_unit="kNm")
    model = partial(rel.ConnectionEnergy, connection=joint, demand_factor="factor")
    print(f"\n{'ns a sample':<18}", *(f"{n:7.0e}" for n in lengths))
    return max(
        growth(rule, [model(loading=loading, rule=rule) for loading in loadings])
        for rule in ("energy", "miner")
    )


def main() -> int:
    warnings.simplefilter("ignore")
    checks = {
        "counting's time over the chain's": (chain_against_counting(), "at least", 1),
        "cost for a tenfold spectrum": (spectra(), "at most", 1.3),
        "cost for a tenfold history of rotation": (connections(), "at most", 1.3),
    }
    return report(checks)


if __name__ == "__main__":
    sys.exit(main())
