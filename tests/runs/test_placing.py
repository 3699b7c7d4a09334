"""Placing works on any whole folder, so these tests write a run of two small files."""

import errno
import json
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import pytest

from scheduler.runs import RunError, RunKeptElsewhere, placing, require_writable
from scheduler.runs.placing import publish


def writer(mark):
    def write(folder):
        (folder / "schedule.xlsx").write_text(mark)
        (folder / "summary.json").write_text(json.dumps({"format": 1, "status": mark}))

    return write


def mark_of(folder):
    mark = json.loads((folder / "summary.json").read_text())["status"]
    assert (folder / "schedule.xlsx").read_text() == mark
    return mark


def names(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.fixture(autouse=True)
def short_patience(monkeypatch):
    monkeypatch.setattr(placing, "PAUSES", placing.PAUSES[:10])


@pytest.fixture
def earlier(tmp_path):
    return publish(writer("old"), tmp_path / "run")


@pytest.fixture(params=["in one step", "in two moves", "as the current folder"])
def any_swap(request, earlier, monkeypatch):
    if request.param == "in two moves":
        monkeypatch.setattr(placing, "_exchange", lambda *folders: False)
    elif request.param == "as the current folder":
        monkeypatch.chdir(earlier)


def test_an_earlier_run_is_replaced_with_nothing_left_over(earlier, any_swap):
    (earlier / "changes.csv").touch()
    (earlier / ".DS_Store").touch()
    require_writable(earlier)
    assert mark_of(publish(writer("new"), earlier)) == "new"
    assert (names(earlier.parent), names(earlier)) == (["run"], ["schedule.xlsx", "summary.json"])


def test_an_empty_current_folder_stays_the_current_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    publish(writer("new"), Path("."))
    assert mark_of(Path(".")) == "new"


def test_a_link_to_a_run_stays_a_link(earlier, tmp_path):
    (tmp_path / "latest").symlink_to(earlier)
    publish(writer("new"), tmp_path / "latest")
    assert (tmp_path / "latest").is_symlink()
    assert mark_of(earlier) == "new"


def test_the_default_is_a_new_dated_folder_each_time(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    require_writable(None)
    assert names(tmp_path) == []
    runs = [publish(writer(mark), None) for mark in "abc"]
    assert [mark_of(run) for run in runs] == list("abc")
    assert re.fullmatch(r"reports/\d{4}-\d\d-\d\d_\d{6}", runs[0].as_posix())


@pytest.mark.parametrize("name", ["notes.txt", "plant/notes.txt"])
def test_a_run_with_someone_elses_file_is_refused(earlier, name):
    (earlier / "plant").mkdir()
    (earlier / name).touch()
    with pytest.raises(RunError, match=name):
        require_writable(earlier)


def test_an_input_folder_is_not_taken_for_a_run(tmp_path):
    (tmp_path / "orders.csv").touch()
    with pytest.raises(RunError, match=r"orders\.csv"):
        require_writable(tmp_path)


@pytest.mark.parametrize("out", ["file", "file/run"])
def test_a_file_in_the_way_is_refused(tmp_path, out):
    (tmp_path / "file").touch()
    with pytest.raises(RunError, match="is a file"):
        require_writable(tmp_path / out)


@pytest.mark.parametrize(("name", "message"), [("~$schedule.xlsx", "still open in Excel"), ("notes.txt", "notes.txt")])
def test_a_blocked_folder_is_left_alone_and_the_plan_kept(earlier, name, message):
    (earlier / name).touch()
    with pytest.raises(RunKeptElsewhere, match=message) as caught:
        publish(writer("new"), earlier)
    assert (mark_of(earlier), mark_of(caught.value.path)) == ("old", "new")
    assert str(caught.value.path) in str(caught.value)


@pytest.mark.parametrize("locked", ["the earlier run", "the new run"])
def test_a_refused_move_as_on_windows_harms_nothing(earlier, any_swap, monkeypatch, locked):
    rename = Path.rename

    def guarded(source, destination):
        is_new = placing.DRAFT_PREFIX in str(source)
        place = Path(destination) if is_new else source
        if is_new == (locked == "the new run") and place in (earlier, earlier / "schedule.xlsx"):
            raise PermissionError(errno.EACCES, "Access is denied")
        return rename(source, destination)

    monkeypatch.setattr(placing, "_exchange", lambda *folders: False)
    monkeypatch.setattr(placing, "PAUSES", (0,))
    monkeypatch.setattr(Path, "rename", guarded)
    with pytest.raises(RunKeptElsewhere, match="open in Excel") as caught:
        publish(writer("new"), earlier)
    assert (mark_of(earlier), mark_of(caught.value.path)) == ("old", "new")


def test_a_full_disk(earlier):
    def write(folder):
        (folder / "schedule.xlsx").write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(RunError, match="the disk is full"):
        publish(write, earlier)
    assert (mark_of(earlier), names(earlier.parent)) == ("old", ["run"])


def test_a_killed_run_leaves_only_a_hidden_draft_that_a_later_run_clears(earlier, monkeypatch):
    script = (
        "import os, sys, pathlib; from scheduler.runs.placing import publish\n"
        "publish(lambda folder: ((folder / 'schedule.csv').touch(), os._exit(9)), pathlib.Path(sys.argv[1]))"
    )
    assert subprocess.run([sys.executable, "-c", script, earlier]).returncode == 9
    draft, _ = names(earlier.parent)
    assert (mark_of(earlier), names(earlier.parent / draft)) == ("old", ["schedule.csv"])
    monkeypatch.setattr(placing, "ABANDONED_AFTER", -1)
    publish(writer("new"), earlier)
    assert names(earlier.parent) == ["run"]


def test_runs_at_once_leave_one_whole_run(tmp_path):
    marks = [str(index) for index in range(24)]
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda mark: publish(writer(mark), tmp_path / "run"), marks))
    assert mark_of(tmp_path / "run") in marks
    assert names(tmp_path) == ["run"]


@pytest.fixture
def scanner(monkeypatch, tmp_path):
    """As on Windows, where a folder cannot be renamed while a file in it is read. It lets go after so many tries."""
    monkeypatch.chdir(tmp_path)
    rename, tries = Path.rename, count()

    def hold(refusals):
        def held(path, target):
            if next(tries) < refusals:
                raise PermissionError(errno.EACCES, "Access is denied")
            return rename(path, target)

        monkeypatch.setattr(Path, "rename", held)

    return hold


@pytest.mark.parametrize("refusals", [3, 1000])
def test_a_draft_that_a_scanner_holds_is_moved_later_or_copied(scanner, refusals):
    scanner(refusals)
    run = publish(writer("new"), None)
    assert (mark_of(run), names(run.parent)) == ("new", [run.name])


def test_a_whole_draft_that_cannot_be_copied_either_is_kept_and_named(scanner, monkeypatch):
    def full(*paths):
        raise OSError(errno.ENOSPC, "No space left on device")

    scanner(1000)
    monkeypatch.setattr("shutil.copy", full)
    with pytest.raises(RunKeptElsewhere, match="the disk is full") as kept:
        publish(writer("new"), None)
    assert (mark_of(kept.value.path), names(Path("reports"))) == ("new", [kept.value.path.name])
