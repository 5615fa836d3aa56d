import numpy as np
import pytest
import xarray as xr
from scipy import stats

import reliability as rel


def test_a_scenario_and_python_reach_the_same_numbers(scenario, assert_agrees):
    variables = rel.Variables(
        c=rel.LogNormal(log_mean=0, log_std=0.3), s=rel.Normal(mean=0, std=0.4), k=1000
    )
    direct = rel.failure_probability(
        "k * c * exp(s)", variables, [500, 1000], method="monte-carlo", samples=20000, seed=3
    )
    xr.testing.assert_equal(rel.run(scenario()), direct)
    assert_agrees(direct, stats.norm.cdf(np.log([0.5, 1]) / 0.5))


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_usual_encoding_reads_the_same(scenario, scenario_text, encoding, newline):
    path = scenario()
    clean = rel.run(path)
    path.write_bytes(scenario_text.replace("\n", newline).encode(encoding))
    xr.testing.assert_identical(rel.run(path), clean)


@pytest.mark.parametrize("title", ["Мост".encode("cp1251"), "Träger".encode() + b"\xff"])
def test_a_doubtful_encoding_gets_a_warning(scenario, title):
    path = scenario()
    path.write_bytes(path.read_bytes().replace("Träger ±5 °C".encode(), title))
    with pytest.warns(rel.ReliabilityWarning, match="line 1 looks garbled"):
        rel.run(path)


def test_the_case_of_names_does_not_matter(scenario):
    respelled = {
        '"lognormal"': '"LogNormal"',
        '"normal"': '"NORMAL"',
        '"expression"': '"Expression"',
        '"monte-carlo"': '"Monte Carlo"',
        '"h"': '"H"',
        "[model]": "[Model]",
        "distribution": "Distribution",
        "log_std": "Log_Std",
    }
    xr.testing.assert_equal(rel.run(scenario(respelled)), rel.run(scenario()))


@pytest.mark.parametrize(
    ("written", "lives"),
    [
        ("7", [7]),
        ('{ start = 10, stop = 1e4, num = 4, scale = "Log" }', [10, 100, 1000, 10_000]),
        ("{ start = 0.1, stop = 0.4, num = 4 }", [0.1, 0.2, 0.3, 0.4]),
    ],
)
def test_ways_to_give_the_lives(scenario, written, lives):
    assert rel.load_scenario(scenario({"[500, 1000]": written})).design_life.tolist() == lives


def test_correlations(scenario):
    path = scenario(append='[[correlations]]\nbetween = ["c", "s"]\nrho = 0.5\n')
    assert rel.load_scenario(path).variables.correlations == {("c", "s"): 0.5}


CORRELATION = '\n[[correlations]]\nbetween = ["c", "s"]\nrho = 0.5'


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("std = 0.4", "stdd = 0.4", 'variables.s: unknown key "stdd". Did you mean "std"'),
        ("std = 0.4", "std = 0.4, STD = 1", 'variables.s: "std" is given twice'),
        ("std = 0.4", "std = -0.4", "variables.s.std: must be above zero"),
        ("std = 0.4", "std = 40%", "line 5: .* as a fraction"),
        ("std = 0.4", "std = .4", "line 5: .* both sides of the point"),
        ("k = 1000", "k = 1000,5", "line 6: .* decimals with a point"),
        ("k = 1000", "k = nan", "variables.k: expected a finite number"),
        ("k = 1000", "k = 1979-05-27", "variables.k: expected a number"),
        ("k = 1000", "k = 1000\nk = 2", "line 7: .* each key once"),
        ("k = 1000", "k = 1000\n\N{MICRO SIGN} = 2", "line 7: .* in quotes"),
        ('"normal"', '"gauss"', 'variables.s.distribution: unknown distribution "gauss"'),
        ('distribution = "normal", ', "", 'variables.s: "distribution" is missing'),
        ('"expression"', "\u201cexpression\u201d", "line 9: .* curly quotes"),
        ('"expression"', '"expresion"', 'model.kind: .* Did you mean "expression"'),
        ('"expression"\nlife', '"combined-stress"\nstress_factor', 'model: needs "bending_amp'),
        ("k * c", "K * c", 'model.life: unknown variable "K". Did you mean "k"'),
        ("k * c", "k^c", r"model.life: .* \"\*\*\""),
        ("k * c", "9**9**9**9 * c", "model.life: .* beyond 1e308"),
        ('life = "k', 'margin = "k"\nlife = "k', "model: give exactly one"),
        ("[model]", "[modell]", 'unknown key "modell". Did you mean "model"'),
        ("[analysis]", "[[analysis]]", "analysis: expected a table"),
        ("seed = 3", "sead = 3", 'analysis: unknown key "sead". Did you mean "seed"'),
        ("[analysis]", "", r'model: "design_life" belongs under \[analysis'),
        ("std = 0.4", 'std = "40%"', "as a fraction"),
        ("std = 0.4", "\nstd = 0.4", "line 5: .* on one line"),
        ("[500, 1000]", "{ start = 1, stop = 5, step = 1 }", "keys are num and scale"),
        ("seed = 3", "target_cov = 0.1", "analysis.target_cov: would be ignored"),
        ('"h"', '"weeks"', "analysis.life_unit: unknown unit"),
        ("design_life = [500, 1000]", "", "analysis.design_life: is missing"),
        ("[500, 1000]", "[]", "analysis.design_life: expected one number"),
        ("[500, 1000]", "[500, -1]", "analysis.design_life, entry 2: must be above zero"),
        ("[500, 1000]", "[500, [1, 2]]", "analysis.design_life, entry 2: expected a number"),
        ("[500, 1000]", "[500, 5e2]", "500 is there 2 times"),
        ("[500, 1000]", "{ start = 5, stop = 1, num = 3 }", "design_life.stop: must be above"),
        ("[500, 1000]", "{ start = 1, stop = 5 }", 'design_life: "num" is missing'),
        ("[500, 1000]", "{ start = 1, stop = 5, num = 1e12 }", "num: .* from 2 to 1,000"),
        ("seed = 3", "[correlations]\nrho = 1", r"Head each entry with \[\[correlations"),
        ("seed = 3", CORRELATION * 2, r"correlations\[2\]: .* listed twice"),
        ("seed = 3", CORRELATION.replace(', "s"', ""), "between: expected two names"),
        ("title =", "format_version = 2\nnew = 1\ntitle =", "format version 2, .* Upgrade"),
        pytest.param("[500, 1000]", str([*range(1, 1002)]), "limit is 1,000", id="lives"),
        pytest.param("seed = 3", "#" * 10**6, "limit of 1,000,000 bytes", id="size"),
        pytest.param("seed = 3", "seed = " + "[" * 10**5, "50 deep", id="lists"),
        pytest.param("seed = 3", "a" + ".a" * 400_000 + " = 1", "50 deep", id="keys"),
        pytest.param("seed = 3", "seed = " + "9" * 10**5, "thousands of digits", id="digits"),
        pytest.param("seed = 3", "seed = 0x" + "f" * 10**5, "too large", id="hexadecimal"),
    ],
)
def test_an_error_names_the_file_the_place_and_the_cause(scenario, old, new, message):
    with pytest.raises(rel.InputError, match=f"case.toml[:,] .*{message}"):
        rel.run(scenario({old: new}))


@pytest.mark.parametrize(
    ("content", "message"),
    [(None, "cannot be read"), (b"", '"model" is missing'), (b"PK\3\4\0\0\0\0\x81", "not text")],
)
def test_a_file_that_is_no_scenario(tmp_path, content, message):
    if content is not None:
        (tmp_path / "x.toml").write_bytes(content)
    with pytest.raises(rel.InputError, match=f"x.toml: .*{message}"):
        rel.run(tmp_path / "x.toml")
