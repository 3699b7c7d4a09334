import os
import subprocess
import sys
from pathlib import Path

from scheduler.compiling import cache

KERNEL = """
from scheduler.compiling import kernel

@kernel
def double(number):
    return 2 * number

print(double(21))
"""
FULL_DISK = """
from numba.core.caching import IndexDataCacheFile

def fail(*_):
    raise OSError(28, "No space left on device")

IndexDataCacheFile.save = fail
"""
ANOTHER_NUMBA = """
import sys
from numba.core import caching

sys.modules["scheduler.compiling.indexing"] = None
caching.FunctionCache = None
"""


def run(folder, before=""):
    if not (source := folder / "double.py").exists():
        source.write_text(before + KERNEL)
    environment = os.environ | {"SCHEDULER_CACHE_DIR": str(folder / "cache"), "PYTHONPATH": str(cache.PACKAGE.parent)}
    return subprocess.run([sys.executable, source], env=environment, capture_output=True, text=True).stdout


def test_a_cache_file_that_is_cut_short_is_made_anew(tmp_path):
    assert run(tmp_path) == "42\n"
    files = list((tmp_path / "cache").rglob("*.nb?"))
    assert len(files) == 2
    for path in files:
        path.write_bytes(path.read_bytes()[:40])
    assert run(tmp_path) == "42\n"
    assert all(path.stat().st_size > 40 for path in files)


def test_a_full_disk_only_leaves_the_kernel_unsaved(tmp_path):
    assert run(tmp_path, FULL_DISK) == "42\n"
    assert not list((tmp_path / "cache").rglob("*.nbc"))


def test_kernels_still_run_if_numbas_private_parts_change(tmp_path):
    assert run(tmp_path, ANOTHER_NUMBA) == "42\n"


def test_a_kernel_is_renewed_when_only_a_constant_that_it_imports_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "PACKAGE", tmp_path)
    (tmp_path / "kernel.py").write_text("from scheduler.middle import (\n    LIMIT,\n)\n")
    (tmp_path / "middle.py").write_text("from scheduler.part import far\n")
    (tmp_path / "part").mkdir()
    prints = set()
    for limit in (1, 2):
        (tmp_path / "part" / "far.py").write_text(f"LIMIT = {limit}\n")
        cache._read.cache_clear()
        prints.add(cache.fingerprint.__wrapped__(tmp_path / "kernel.py"))
    assert len(prints) == 2


def test_a_protected_folder_is_tried_once(tmp_path, monkeypatch):
    tries, touch = [], Path.touch

    def refuse(path):
        if path.parent == tmp_path:
            tries.append(path)
            raise PermissionError(13, "Access is denied")
        touch(path)

    monkeypatch.setenv("SCHEDULER_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(Path, "touch", refuse)
    assert cache.cache_root.__wrapped__() not in (None, tmp_path)
    assert len(tries) == 1
