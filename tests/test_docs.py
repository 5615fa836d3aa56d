import inspect
import re
import shutil
from pathlib import Path

import pytest

import reliability as rel
from reliability.io.counting import Counting
from reliability.io.histograms import Binning
from reliability.io.profiles import Profiling
from reliability.io.specimens import Fitting
from reliability.models.kinds import KINDS
from reliability.probability.families import FAMILIES
from reliability.scenario.parts import CURVES, LOADINGS, PLAIN_PARTS
from reliability.scenario.schema import Range
from reliability.studies.case import ANALYSIS_KEYS

ROOT = Path(__file__).parents[1]
PAGES = {p.name: p.read_text("utf-8") for p in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}


def examples(language):
    return [
        pytest.param(code, id=name)
        for name, text in sorted(PAGES.items())
        for code in re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)
    ]


@pytest.mark.parametrize("code", examples("python"))
def test_python_examples_run_and_print(code, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("code", examples("toml"))
def test_scenario_examples_run_without_warnings(code, tmp_path):
    (tmp_path / "example.toml").write_text(code, encoding="utf-8")
    assert rel.run(tmp_path / "example.toml").attrs["warnings"] == ""


def test_every_scenario_key_is_in_the_manual():
    keys = {*ANALYSIS_KEYS, *Range.model_fields, *KINDS, *FAMILIES}
    parts = *CURVES.values(), *LOADINGS.values(), Counting, Binning, Fitting, Profiling
    parts += *PLAIN_PARTS.values(), rel.Weld, rel.Inspection
    for maker in *KINDS.values(), *FAMILIES.values(), *parts:
        keys.update(inspect.signature(maker).parameters)
    manual = "".join(PAGES.values())
    assert [key for key in keys if f"`{key}`" not in manual] == []
