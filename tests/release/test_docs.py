"""The examples in the docs run as written."""

import re
import shlex

import pandas as pd
import pytest

import stgp_core
from stgp_app.locations import DASHBOARD
from tests.cli import run

DOCS = DASHBOARD / "docs"


def example(page, language):
    return re.search(f"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)[1]


def test_the_command_line_and_python_examples_agree(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in example("command-line.md", "sh").splitlines():
        code, _, errors = run(*shlex.split(line)[1:])
        assert code == 0, errors
    exec(example("python-api.md", "python"), names := {})

    rmse = names["scores"].groupby("method")["rmse"].mean()
    assert rmse["terrain"] < rmse["binning"]
    by_command = pd.read_csv("predicted.csv").loc[names["expected"].index, "mean"]
    assert names["expected"]["mean"].mean() == pytest.approx(by_command.mean(), rel=0.01)


def test_every_public_name_is_documented():
    page = (DOCS / "python-api.md").read_text("utf-8")
    assert [name for name in stgp_core.__all__ if f"`{name}" not in page] == []


def test_links_between_pages_lead_somewhere():
    for page in (DASHBOARD / "README.md", *DOCS.glob("*.md")):
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
