import pytest
import xarray as xr

import reliability as rel
from reliability.scenario.overrides import parse_assignment


@pytest.mark.parametrize(
    ("key", "value", "edit"),
    [
        ("k", 800, {"k = 1000": "k = 800"}),
        ("variables.k", 800, {"k = 1000": "k = 800"}),
        ("s.std", 0.2, {"std = 0.4": "std = 0.2"}),
        ("s", 0.1, {'{ distribution = "normal", mean = 0, std = 0.4 }': "0.1"}),
        ("Model.Life", "k * c", {" * exp(s)": ""}),
        ("analysis.method", "form", {'"monte-carlo"\nsamples = 20000\nseed = 3': '"form"'}),
        ("analysis.target_cov", 0.05, {"samples = 20000": "target_cov = 0.05"}),
    ],
)
def test_an_override_equals_editing_the_file(scenario, key, value, edit):
    xr.testing.assert_equal(rel.run(scenario(), overrides={key: value}), rel.run(scenario(edit)))


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"K": 1}, 'override K: there is no variable "K". Did you mean "k"'),
        ({"seed": 1}, 'write it as "analysis.seed"'),
        ({"life": 1}, 'start with "model." or "analysis."'),
        ({"k.mean": 1}, "not a table"),
        ({"analysis.chunk_sise": 1}, 'Did you mean "chunk_size"'),
        ({"analysis.samples": 9, "analysis.target_cov": 0.1}, "would undo it"),
    ],
)
def test_an_override_that_would_do_nothing_is_refused(scenario, overrides, message):
    with pytest.raises(rel.InputError, match=message):
        rel.run(scenario(), overrides=overrides)


@pytest.mark.parametrize(
    ("text", "value"),
    [("a=1e6", 1e6), ("a = .5", 0.5), ("a=[1, 2]", [1, 2]), ("a=fail", "fail"), ("a=x>=2", "x>=2")],
)
def test_assignments(text, value):
    assert parse_assignment(text) == ("a", value)


@pytest.mark.parametrize("key", ["correlations.s.c", "correlations.1.rho"])
def test_a_correlation_is_set_by_either_key_which_ends_its_sweep(scenario, key):
    pair = '[[correlations]]\nbetween = ["c", "s"]\nrho = 0.1\n'
    path = scenario(append=pair + '[sweep]\n"correlations.c.s" = [0.2, 0.3]\n')
    found = rel.run(path, overrides={key: 0.5})
    xr.testing.assert_equal(found, rel.run(scenario(append=pair.replace("0.1", "0.5"))))
    xr.testing.assert_equal(found, rel.run(scenario(), overrides={"correlations.c.s": 0.5}))
