"""Putting a finished run in its place without ever harming an earlier one."""

import ctypes
import errno
import os
import secrets
import shutil
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from scheduler.runs.layout import SUMMARY, RunError, foreign_entries, open_documents

DEFAULT_PARENT = Path("reports")
DRAFT_PREFIX = ".unfinished-run-"
ABANDONED_AFTER = 86400  # seconds; no live run takes this long to write its files
# Seconds between attempts, 4 in all. On Windows a folder cannot move while a virus scanner reads a file in it.
PAUSES = (0.02,) * 10 + (0.2,) * 19


class RunKeptElsewhere(RunError):
    """The run is whole, but could not take the place that was asked for. `path` is where it is."""

    def __init__(self, problem: str, path: Path) -> None:
        super().__init__(f"{problem} The new plan is complete, and was saved in {path} instead.")
        self.path = path


class _Blocked(Exception):
    """The target may not be replaced just now."""


class _Stranded(Exception):
    """The whole draft can be neither moved nor copied."""


def require_writable(out: Path | None) -> None:
    """Refuse a place where no run can be saved, before any time goes into planning. Leaves nothing behind."""
    shown = Path(out or DEFAULT_PARENT)
    try:
        target = shown.resolve()
        if out is not None and (problem := _objection(target, shown)):
            raise RunError(f"{problem} Choose a new or empty folder, or an earlier run with nothing else in it.")
        home = _workplace(target) if out is not None else target
        nearest = next(folder for folder in (home, *home.parents) if folder.exists())
        if not nearest.is_dir():
            raise RunError(f"Cannot save the plan in {shown}: {nearest} is a file, not a folder.")
        _new_draft(nearest).rmdir()
    except (OSError, RuntimeError) as error:  # RuntimeError is a loop of links
        raise RunError(f"Cannot save the plan in {shown}: {_cause(error)}.") from error


def publish(write: Callable[[Path], None], out: Path | None) -> Path:
    """Have `write` fill a hidden draft folder, then move that to `out`, or to a new dated folder."""
    shown, draft = Path(out or DEFAULT_PARENT), None
    try:
        target = shown.resolve()
        home = _workplace(target) if out is not None else target
        home.mkdir(parents=True, exist_ok=True)
        _sweep(home)
        draft = _new_draft(home)
        write(draft)
        _flush(draft)
        if out is None:
            return shown / _move_to_dated(draft, "").name
        try:
            _replace(draft, target, shown)
        except _Blocked as blocked:
            raise RunKeptElsewhere(str(blocked), _move_to_dated(draft, f"{target.name}-")) from None
        return shown
    except _Stranded as stranded:
        assert draft is not None
        kept, draft = draft, None
        cure = "Rename its hidden folder today, or it will be cleared away."
        raise RunKeptElsewhere(f"Could not save the plan in {shown}: {stranded}. {cure}", kept) from None
    except OSError as error:
        message = f"Could not save the plan in {shown}: {_cause(error)}. Any earlier run there is unchanged."
        raise RunError(message) from error
    finally:
        if draft is not None:
            _discard(draft)


def _objection(target: Path, shown: Path) -> str | None:
    if not target.exists():
        return None
    if not target.is_dir():
        return f"{shown} is a file, not a folder."
    foreign = [name for name in foreign_entries(target) if not name.startswith(DRAFT_PREFIX)]
    if not foreign:
        return None
    listed = ", ".join(foreign[:3]) + (f" and {len(foreign) - 3} more" if len(foreign) > 3 else "")
    return f"{shown} holds files that are no part of a whole run ({listed}), so it will not be replaced."


def _workplace(target: Path) -> Path:
    """Where the draft goes: beside the target, or inside it if the target itself has to stay where it is."""
    stays = target.is_dir() and (
        target == Path.cwd().resolve() or os.path.ismount(target) or not os.access(target.parent, os.W_OK)
    )
    return target if stays else target.parent


def _new_draft(home: Path) -> Path:
    # Not mkdtemp: its folders are private to their owner, and a run is for colleagues to read.
    draft = home / f"{DRAFT_PREFIX}{secrets.token_hex(6)}"
    draft.mkdir()
    return draft


def _replace(draft: Path, target: Path, shown: Path) -> None:
    """Afterwards the draft's path holds the earlier run, or nothing."""
    for pause in (*PAUSES, None):
        try:
            if problem := _objection(target, shown):
                raise _Blocked(problem)
            if not target.exists():
                draft.rename(target)
            elif documents := open_documents(target):
                raise _Blocked(f"{shown / documents[0]} is still open in Excel or another program. Close it first.")
            elif draft.parent == target:
                _swap_files(draft, target)
            elif not _exchange(draft, target):
                _swap_in_two_moves(draft, target)
            return
        except OSError as error:
            # Another run, or a virus scanner, may have the target for a moment.
            if pause is not None:
                time.sleep(pause)
            elif isinstance(error, PermissionError):
                hint = "Is schedule.xlsx still open in Excel? Close every file of that folder first."
                raise _Blocked(f"{shown} is in use or protected, and could not be replaced. {hint}") from error
            else:
                raise _Blocked(f"{shown} could not be replaced: {_cause(error)}.") from error


def _exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one step, which Python has no call for. False where the system or disk cannot."""
    if sys.platform == "win32":
        return False
    libc, swap, here = ctypes.CDLL(None), 2, -100  # RENAME_EXCHANGE and RENAME_SWAP are both 2; AT_FDCWD
    if hasattr(libc, "renameat2"):
        return libc.renameat2(here, os.fsencode(first), here, os.fsencode(second), swap) == 0
    return hasattr(libc, "renamex_np") and libc.renamex_np(os.fsencode(first), os.fsencode(second), swap) == 0


def _swap_in_two_moves(draft: Path, target: Path) -> None:
    # A visible name, so that a kill between the two moves leaves the earlier run whole and easy to find.
    aside = target.with_name(f"{target.name}-earlier-{secrets.token_hex(3)}")
    target.rename(aside)
    try:
        draft.rename(target)
    except BaseException:
        if not target.exists():
            aside.rename(target)
        raise
    finally:
        if (target / SUMMARY).exists():
            _discard(aside)


def _swap_files(draft: Path, target: Path) -> None:
    """Swap the contents of a folder that cannot move. The summary leaves first and arrives last."""
    aside = target / "earlier-run"
    aside.mkdir()  # Fails while another run is doing the same.
    earlier = [entry for entry in target.iterdir() if entry != aside and not entry.name.startswith(DRAFT_PREFIX)]
    moves = [(entry, aside / entry.name) for entry in sorted(earlier, key=lambda entry: entry.name != SUMMARY)]
    moves += [(entry, target / entry.name) for entry in sorted(draft.iterdir(), key=lambda new: new.name == SUMMARY)]
    done = []
    try:
        for source, destination in moves:
            source.rename(destination)
            done.append((source, destination))
    except BaseException:
        for source, destination in reversed(done):
            destination.rename(source)
        aside.rmdir()
        raise
    _discard(aside)


def _move_to_dated(draft: Path, prefix: str) -> Path:
    stem = f"{prefix}{datetime.now():%Y-%m-%d_%H%M%S}"
    for number in count(1):
        target = draft.with_name(stem if number == 1 else f"{stem}-{number}")
        try:
            if not target.exists():
                return _move_or_copy(draft, target)
        except OSError as error:
            if error.errno not in (errno.EEXIST, errno.ENOTEMPTY):
                raise
    raise AssertionError("count() never ends")


def _move_or_copy(draft: Path, target: Path) -> Path:
    for pause in PAUSES:
        with suppress(PermissionError):
            return draft.rename(target)
        time.sleep(pause)
    try:
        target.mkdir()
    except FileExistsError:
        raise
    except OSError as error:
        raise _Stranded(_cause(error)) from error
    try:
        shutil.copytree(draft, target, ignore=shutil.ignore_patterns(SUMMARY), dirs_exist_ok=True)
        _flush(target)
        shutil.copy(draft / SUMMARY, target)
    except OSError as error:
        _discard(target)
        raise _Stranded(_cause(error)) from error
    return target


def _flush(draft: Path) -> None:
    """Without this, a power cut could leave the new names on disk with no contents behind them."""
    for file in draft.rglob("*"):
        if file.is_file():
            with file.open("r+b") as handle:
                os.fsync(handle.fileno())


def _discard(folder: Path) -> None:
    with suppress(OSError):
        (folder / SUMMARY).unlink()
    shutil.rmtree(folder, ignore_errors=True)


def _sweep(home: Path) -> None:
    """Remove the drafts that killed runs left behind."""
    for draft in home.glob(f"{DRAFT_PREFIX}*"):
        with suppress(OSError):
            if time.time() - draft.stat().st_ctime > ABANDONED_AFTER:
                _discard(draft)


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "the disk is full"
    text = getattr(error, "strerror", None) or str(error)
    return text[:1].lower() + text[1:]
