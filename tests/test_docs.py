import re
import shlex
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

import reliability as rel
from reliability.cli.app import app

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


COMMANDS = [
    line.partition("#")[0].strip()
    for block in examples("sh")
    for line in block.values[0].splitlines()
    if line.startswith("reliability ") and not line.startswith("reliability validate")
]


def test_the_commands_run(tmp_path, monkeypatch):
    """In order, in an empty folder. `reliability validate` has its own tests."""
    monkeypatch.chdir(tmp_path)
    for line in dict.fromkeys(COMMANDS):
        done = CliRunner().invoke(app, shlex.split(line)[1:])
        assert done.exit_code == 0, (line, done.stderr)


def test_every_link_leads_somewhere():
    def anchors(path):
        headings = re.findall("^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}

    for name, text in PAGES.items():
        page = ROOT / name if name == "README.md" else ROOT / "docs" / name
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
            path = page.parent / target if target else page
            assert path.exists(), (name, target)
            assert not anchor or anchor in anchors(path), (name, target, anchor)
    assert all(f"(docs/{name})" in PAGES["README.md"] for name in PAGES.keys() - {"README.md"})
