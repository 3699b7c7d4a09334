"""The manual's commands, snippets and links work."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from scheduler.cli.app import app
from scheduler.cli.config import TABLES, read_config
from scheduler.planning import planner, replanner

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("[a-z]*/README.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def snippets(page):
    """(language, text) of each `scheduler` command and each block of Python or TOML, in the page's order."""
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language in ("python", "toml"):
            yield language, text
        elif language in ("sh", "bash", "console"):
            yield from (("sh", line) for line in re.findall(r"(?m)^(?:\$ )?scheduler (.*)", text))


def page_name(page):
    return str(page.relative_to(ROOT))


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """A reader's working directory, in which every plan is cut short."""
    for folder in ("data", "configs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    plan, brief = planner.plan, {"time_limit": None, "iterations": 1, "workers": 1}
    monkeypatch.setattr(
        planner, "plan", lambda plant, options, watch: plan(plant, options.model_copy(update=brief), watch)
    )
    replan = replanner.replan
    monkeypatch.setattr(
        replanner,
        "replan",
        lambda old, plant, options, *more, **named: replan(
            old, plant, options.model_copy(update=brief), *more, **named
        ),
    )


@pytest.mark.parametrize("page", [page for page in PAGES if any(snippets(page))], ids=page_name)
def test_a_pages_snippets_run_from_top_to_bottom(page, checkout):
    names = {}
    for language, text in snippets(page):
        if language == "python":
            exec(compile(text, page_name(page), "exec"), names)
        elif language == "toml":
            Path("snippet.toml").write_text(text, encoding="utf-8")
            assert read_config(Path("snippet.toml")) != read_config(None)
        else:
            result = CliRunner().invoke(app, shlex.split(text, comments=True), catch_exceptions=False)
            assert result.exit_code == 0, f"scheduler {text}\n{result.output}"


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", BLOCK.sub("", page.read_text(encoding="utf-8")))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_flag_and_config_key_is_documented():
    manual = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    commands = get_command(app).commands.values()
    flags = [flag for command in commands for param in command.params for flag in param.opts if flag.startswith("--")]
    keys = [f"`{key}`" for model in TABLES.values() for key in model.model_fields]
    assert [word for word in flags + keys if word not in manual] == []
