"""The manual's commands, snippets and links work."""

import re
import runpy
import shlex
import shutil
import sys
from importlib.util import find_spec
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


def block_lines(pattern, *languages):
    """What the pattern finds in the lines of all pages' blocks in these languages."""
    blocks = [block for page in PAGES for block in BLOCK.findall(page.read_text(encoding="utf-8"))]
    return [found for language, text in blocks if language in languages for found in re.findall(pattern, text)]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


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


def test_the_nightly_commands_run(checkout):
    Path("export").mkdir()
    Path("export/orders.csv").write_text("order,due\nA,2020-01-10\n")
    Path("export/routings.csv").write_text("product,step,machine,duration\nA,1,Saw,2\n")
    shutil.copy("configs/nightly.toml", ".")
    nightly = set(block_lines(r"[/\\]scheduler(?:\.exe)? (.*?) >", "text", "bat"))
    assert nightly
    for text in ("plan export --out latest", *nightly):
        result = CliRunner().invoke(app, shlex.split(text), catch_exceptions=False)
        assert result.exit_code == 0, f"scheduler {text}\n{result.output}"


@pytest.mark.parametrize("text", block_lines(r"(?m)^scheduler (.*)", "text"))
def test_a_command_that_needs_other_machines_is_well_formed(text):
    name, *arguments = shlex.split(text, comments=True)
    get_command(app).commands[name].make_context(name, arguments)


@pytest.mark.parametrize("text", block_lines(r"(?m)^python -m (benchmarks.*)", "sh"))
def test_plants_are_generated_and_the_long_benchmarks_know_their_flags(text, checkout, monkeypatch, capsys):
    module, *arguments = shlex.split(text, comments=True)
    quick = module == "benchmarks.generate"
    monkeypatch.setattr(sys, "argv", [module, *(arguments if quick else ["--help"])])
    monkeypatch.delitem(sys.modules, module if "." in module else f"{module}.__main__", raising=False)
    with pytest.raises(SystemExit) as ended:
        runpy.run_module(module, run_name="__main__")
    assert not ended.value.code
    shown = re.sub(r"\x1b\[[\d;]*m", "", capsys.readouterr().out)
    assert quick or [word for word in arguments if word.startswith("--") and word not in shown] == []


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_the_modules_and_make_targets_that_a_page_names_exist(page):
    text, makefile = page.read_text(encoding="utf-8"), (ROOT / "Makefile").read_text(encoding="utf-8")
    assert [name for name in re.findall(r"python -m (benchmarks[\w.]*)", text) if not find_spec(name)] == []
    assert [
        name for name in re.findall(r"(?m)(?:^|`)make (\w+)(?:`|$| +#)", text) if f"\n{name}:" not in makefile
    ] == []
    files = re.findall(r"`(\w+/[\w/-]*\.(?:py|js))`", text)
    assert [name for name in files if not any((home / name).exists() for home in (ROOT, ROOT / "scheduler"))] == []


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text(encoding="utf-8")))
    targets = [(page.parent / path if path else page, anchor) for path, anchor in links]
    assert [target for target, _ in targets if not target.exists()] == []
    assert [(target, anchor) for target, anchor in targets if anchor and anchor not in anchors(target)] == []


def test_every_flag_and_config_key_is_documented():
    manual = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    commands = get_command(app).commands.values()
    flags = [flag for command in commands for param in command.params for flag in param.opts if flag.startswith("--")]
    keys = [f"`{key}`" for model in TABLES.values() for key in model.model_fields]
    assert [word for word in flags + keys if word not in manual] == []
