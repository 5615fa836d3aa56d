import errno
import os
import shutil
import subprocess
import sys
import time

import filelock
import pytest
import xarray as xr

import reliability as rel
from reliability.methods import tasks
from reliability.models.base import Problem
from reliability.probability.streams import BLOCK_SIZE

SWEEP = "[sweep]\nk = [800, 900, 1000, 1100]\n"


@pytest.fixture
def work(monkeypatch):
    """The sizes of all the batches that a model is evaluated on."""
    sizes, evaluate = [], Problem.evaluate

    def counted(self, values, size):
        sizes.append(size)
        return evaluate(self, values, size)

    monkeypatch.setattr(Problem, "evaluate", counted)
    return sizes


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.checkpoint")}


@pytest.mark.parametrize(
    ("samples", "sweep", "pattern"),
    [
        ("1e8", "", "part-0-*"),
        ("3e6", "[sweep]\nk = { start = 1, stop = 2, num = 20 }", "point-5.*"),
    ],
)
def test_a_killed_run_resumes_without_redoing_its_work(
    scenario, tmp_path, work, samples, sweep, pattern
):
    path, folder = scenario({"20000": samples}, append=sweep), tmp_path / "kept"
    command = [sys.executable, "-m", "reliability", "run", path, "--checkpoint", folder]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while not any(folder.glob(pattern)):
            assert process.poll() is None
            time.sleep(0.01)
        process.kill()
    reference = rel.run(path)
    whole = sum(work)
    work.clear()
    xr.testing.assert_identical(rel.run(path, checkpoint=folder), reference)
    # On a busy machine, the first part that is saved may be as little as the first round.
    assert 0 < sum(work) < whole - (2e6 if sweep else 1e5)
    work.clear()
    xr.testing.assert_identical(rel.run(path, checkpoint=folder), reference)
    assert sum(work) < 100
    assert not any(folder.glob("part-*"))


@pytest.mark.parametrize(
    "settings",
    [
        {"method": "monte-carlo", "samples": 500_000},
        {"method": "auto", "samples": 200_000, "sensitivity": True, "sensitivity_samples": 1},
        {"method": "subset", "samples": 100_000},
        {"samples": 100_000, "target_beta": 2, "required_life": 500, "solve_for": "k"},
    ],
)
def test_a_full_disk_at_any_save_loses_nothing(scenario, tmp_path, monkeypatch, settings):
    overrides = {f"analysis.{key}": value for key, value in settings.items()}
    path, folder, saves = scenario(), tmp_path / "kept", []
    reference = rel.run(path, overrides=overrides)
    monkeypatch.setattr(tasks, "SECONDS_BETWEEN_SAVES", 0)

    def sync(descriptor):
        saves.append(descriptor)
        if len(saves) in (3, 6, 10, 25, 50):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", sync)
    errors = []
    for attempt in range(6):
        try:
            chunks = {"analysis.chunk_size": 1 + 40_000 * (attempt % 2)}
            result = rel.run(path, overrides=overrides | chunks, checkpoint=folder)
            break
        except rel.ReliabilityError as error:
            errors.append(str(error))
    assert len(errors) >= 2
    assert all("No space left" in error and "saved so far is whole" in error for error in errors)
    xr.testing.assert_equal(result, reference)
    assert not any(folder.glob(".*"))


def test_a_full_disk_is_not_taken_for_a_failed_point(scenario, tmp_path, monkeypatch):
    def full(descriptor):
        if any(tmp_path.glob("kept/point-1.*")):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(rel.ReliabilityError, match="point-2.checkpoint: could not be written"):
        rel.run(scenario(append=SWEEP), checkpoint=tmp_path / "kept")
    assert len(contents(tmp_path / "kept")) == 3


@pytest.mark.parametrize("name", ["point-2", "scenario"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda b: b[: len(b) // 2],
        lambda b: b"",
        lambda b: b.replace(b'"', b"'", 1),
        lambda b: bytes(len(b)),
    ],
)
def test_a_torn_file_is_made_again(scenario, tmp_path, work, name, damage):
    path, folder = scenario(append=SWEEP), tmp_path / "kept"
    reference, whole = rel.run(path, checkpoint=folder), contents(folder)
    file = folder / f"{name}.checkpoint"
    file.write_bytes(damage(file.read_bytes()))
    work.clear()
    xr.testing.assert_identical(rel.run(path, checkpoint=folder), reference)
    assert work.count(20000) == (name == "point-2")
    assert contents(folder) == whole


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"s.std": 0.5}, "variables.s.std is 0.4 there and 0.5 here"),
        ({"analysis.seed": 4}, "analysis.seed is 3 there and 4 here"),
        ({"model.life": "k * c"}, "model.life is"),
        ({"sweep.k": [800, 901]}, "sweep.k is"),
    ],
)
def test_another_scenario_is_refused_by_name(scenario, tmp_path, overrides, message):
    path, folder = scenario(append=SWEEP), tmp_path / "kept"
    rel.run(path, checkpoint=folder)
    before = contents(folder)
    with pytest.raises(
        rel.InputError, match=f"checkpoint .*kept: holds another analysis: .*{message}"
    ):
        rel.run(path, overrides=overrides, checkpoint=folder)
    assert contents(folder) == before
    (folder / "scenario.checkpoint").write_bytes(b"torn")
    with pytest.raises(rel.InputError, match="is from another scenario"):
        rel.run(path, overrides=overrides, checkpoint=folder)


def test_a_new_title_or_comment_is_the_same_scenario(scenario, tmp_path, work):
    rel.run(scenario(), checkpoint=tmp_path / "kept")
    work.clear()
    result = rel.run(scenario({"Träger": "Beam"}, append="# A note"), checkpoint=tmp_path / "kept")
    assert result.attrs["title"].startswith("Beam")
    assert sum(work) < 100


def test_a_model_that_a_later_version_corrected_is_refused(scenario, tmp_path, monkeypatch):
    rel.run(scenario(), checkpoint=tmp_path / "kept")
    evaluate = Problem.evaluate
    monkeypatch.setattr(Problem, "evaluate", lambda *given: 0.99 * evaluate(*given))
    with pytest.raises(rel.InputError, match="the model gave other lives"):
        rel.run(scenario(), checkpoint=tmp_path / "kept")


def test_a_file_and_a_folder_in_use_are_refused(scenario, tmp_path):
    with pytest.raises(rel.InputError, match="is a file"):
        rel.run(scenario(), checkpoint=scenario())
    with (
        filelock.FileLock(tmp_path / "checkpoint.lock"),
        pytest.raises(rel.InputError, match="another run"),
    ):
        rel.run(scenario(), checkpoint=tmp_path)


def test_format_1_is_still_taken_up(root, tmp_path, work):
    """It holds one finished point, and three blocks of the next."""
    folder = shutil.copytree(root / "tests/fixtures/format-1/sweep", tmp_path / "sweep")
    result = rel.run(folder / "scenario.toml", checkpoint=folder / "checkpoint")
    resumed = work.count(BLOCK_SIZE)
    work.clear()
    rel.run(folder / "scenario.toml", overrides={"analysis.method": "monte-carlo"})
    assert work.count(BLOCK_SIZE) == resumed + 3
    assert not any(tmp_path.glob("sweep/checkpoint/part-*"))
    for name in "result.nc", "result.json":
        stored = rel.open_result(folder / name)
        xr.testing.assert_allclose(
            stored[["pf", "pf_upper"]], result[["pf", "pf_upper"]], rtol=1e-3
        )
