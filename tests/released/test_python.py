"""The Python examples and names of the first release's manual."""

import inspect
from functools import partial
from pathlib import Path

import pytest

import scheduler

PARAMETERS = {
    "load": "path *more now= **options",
    "plan": "plant previous= freeze= watch= **options",
    "reschedule": "previous *add now freeze= reported_only= watch= **options",
    "promise": "plan product quantity= now=",
    "save": "plan folder=",
    "open_run": "path",
    "solve_blocks": "model blocks coupling watch= **options",
    "Watch": "started= reserve= stop= on_sample= on_notice= compiling=",
}
ERRORS = {"InputError": ValueError, "InputWarning": UserWarning, "ClusterError": Exception, "RunError": Exception}


def run_example(name, monkeypatch):
    """The example's variables. A limit on the work cuts each search short, beside its own limit on the time."""
    for function in ("plan", "reschedule"):
        monkeypatch.setattr(scheduler, function, partial(getattr(scheduler, function), iterations=1, workers=1))
    path, names = Path(__file__).parent / "examples" / f"{name}.txt", {}
    exec(compile(path.read_text(encoding="utf-8"), path, "exec"), names)
    return names


def missing(thing, attributes):
    return [name for name in attributes.split() if not hasattr(thing, name)]


def test_the_readme(monkeypatch):
    Path("data/jobshop.xlsx").rename("plant.xlsx")
    assert run_example("readme", monkeypatch)["plan"].violations == ()
    assert Path("reports/monday/report.html").is_file()


def test_the_python_page(monkeypatch, capsys):
    names = run_example("python", monkeypatch)
    assert "no-such-plant.xlsx" in capsys.readouterr().out
    plan, answer = names["plan"], names["answer"]
    for thing, attributes in [
        (plan, "status cost cost_parts expected_cost lower_bound gap late_orders makespan violations impossible"),
        (plan, "revision seconds seed method decomposition stopped_by plant frames"),
        (plan.cost_parts, "lateness earliness makespan routing changeovers"),
        (plan.frames, "schedule orders dispatch convergence losses changes"),
        (plan.convergence[-1], "seconds iteration surrogate level step lower_bound cost"),
        (names["revised"].revision, "moved reassigned added removed cost_to_others released restarted"),
        (answer, "product quantity now without_delay earliest slips p50 p90 earliest_p50 earliest_p90"),
        *((slip, "order old_end end") for slip in answer.slips),
        (names["watch"], "on_sample on_notice stop started reserve compiling"),
    ]:
        assert missing(thing, attributes) == []
    assert (type(plan), type(plan.plant), type(answer)) == (scheduler.Plan, scheduler.Plant, scheduler.Promise)


def test_the_own_model_page(monkeypatch):
    result = run_example("own-model", monkeypatch)["result"]
    assert isinstance(result, scheduler.BlockResult)
    assert missing(result, "status objective bound gap prices impossible") == []


@pytest.mark.parametrize("name", PARAMETERS)
def test_a_function_keeps_its_parameters_in_order_and_needs_no_new_one(name):
    def spelled(parameter):
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        return f"{stars}{parameter.name}{'=' * (parameter.default is not parameter.empty)}"

    released = PARAMETERS[name].split()
    today = map(spelled, inspect.signature(getattr(scheduler, name)).parameters.values())
    assert [word for word in today if word in released or not word.endswith("=")] == released


def test_the_names_are_still_public():
    assert {*PARAMETERS, *ERRORS, "BlockResult", "Plan", "Plant", "Promise"} <= set(scheduler.__all__)
    assert [name for name, base in ERRORS.items() if not issubclass(getattr(scheduler, name), base)] == []
