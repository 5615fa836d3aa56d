import errno
import json
import os

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import reliability as rel
from reliability.report.figures import result_figure


@pytest.fixture(scope="module", params=["curve", "margin", "nothing random"])
def result(request):
    """Results with NaN, infinity, a name beyond ASCII, and missing dimensions among them."""
    variables = {"\N{GREEK SMALL LETTER XI}": rel.Uniform(lower=1, upper=2)}
    model, variables, lives = {
        "curve": (*variables, variables, [0.5, 1.5, 3]),
        "margin": (rel.Margin("\N{GREEK SMALL LETTER XI} - 1.2"), variables, None),
        "nothing random": ("2", {}, [1, 3]),
    }[request.param]
    return rel.failure_probability(model, variables, lives, samples=100, seed=2**63 - 1)


@pytest.mark.parametrize("suffix", [".nc", ".json", ".NC"])
def test_a_result_comes_back_whole(result, tmp_path, suffix):
    rel.save_result(result, tmp_path / f"r{suffix}")
    xr.testing.assert_identical(rel.open_result(tmp_path / f"r{suffix}"), result)


def test_other_programs_can_read_each_format(result, tmp_path):
    for name in "r.nc", "r.json", "r.csv":
        rel.save_result(result, tmp_path / name)
    with xr.open_dataset(tmp_path / "r.nc") as opened:
        xr.testing.assert_identical(opened, result)
    document = json.loads((tmp_path / "r.json").read_text(), parse_constant=pytest.fail)
    assert document["data_vars"]["pf"]["data"] == result.pf.values.tolist()
    table = pd.read_csv(tmp_path / "r.csv")
    for name in "pf", "pf_upper", "beta", "beta_form":
        np.testing.assert_allclose(table[name], result[name], rtol=1e-12)
    assert " ".join(table.warnings.dropna()) == result.attrs["warnings"].replace("\n", " ")


def test_arguments_in_the_wrong_order_are_refused(kolenda_b):
    with pytest.raises(rel.InputError, match="expected a result first"):
        rel.save_result("r.nc", kolenda_b)


def test_a_full_disk_leaves_the_earlier_file_and_no_litter(kolenda_b, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (tmp_path / "r.csv").write_text("earlier")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(rel.ReliabilityError, match="r.csv: could not be written: No space"):
        rel.save_result(kolenda_b, tmp_path / "r.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("suffix", [".nc", ".json"])
def test_a_damaged_or_newer_result_is_refused(kolenda_b, tmp_path, suffix):
    path = tmp_path / f"r{suffix}"
    rel.save_result(kolenda_b.assign_attrs(format_version=99), path)
    with pytest.raises(rel.InputError, match="Upgrade"):
        rel.open_result(path)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(rel.InputError, match="damaged"):
        rel.open_result(path)


@pytest.mark.parametrize("name", ["result.nc", "result.json"])
def test_format_1_still_opens_and_its_scenario_still_gives_it(root, name):
    folder = root / "tests/fixtures/format-1"
    stored, fresh = rel.open_result(folder / name), rel.run(folder / "scenario.toml")
    assert stored.attrs["scenario"] == fresh.attrs["scenario"]
    assert result_figure(stored).get_suptitle() == "Format 1"
    stored = stored.drop_vars("check_evaluations")
    xr.testing.assert_allclose(stored, fresh[list(stored)], rtol=1e-3, atol=1e-6)


def test_a_swept_constant_keeps_its_own_column(unit_normal, tmp_path):
    variables, sweep = {"x": unit_normal, "seed": 1}, {"seed": [2, 3]}
    result = rel.failure_probability("seed + x", variables, 1, samples=10, seed=7, sweep=sweep)
    rel.save_result(result, tmp_path / "r.csv")
    table = pd.read_csv(tmp_path / "r.csv")
    assert (table["variables.seed"].tolist(), table.seed.tolist()) == ([2, 3], [7, 7])
