"""Keeps compiled kernels on disk. Whatever goes wrong here costs only the time to compile them again."""

import hashlib
import os
import re
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs

PACKAGE = Path(__file__).parents[1]
IMPORT = re.compile(rb"^from scheduler\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


def keep_on_disk(compiled: Any, function: Callable[..., Any]) -> None:
    if folder := cache_root():
        users = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder / fingerprint(Path(function.__code__.co_filename)))
        try:
            compiled._cache = _forgiving_cache()(function)
        except (ImportError, AttributeError, TypeError):  # Numba's private parts have changed
            compiled.enable_caching()
        except (OSError, RuntimeError):  # there is no room for it
            pass
        finally:
            numba.config.CACHE_DIR = users


@cache
def _forgiving_cache() -> type:
    from numba.core.caching import FunctionCache

    load, save = FunctionCache._load_overload, FunctionCache.save_overload

    class ForgivingCache(FunctionCache):
        def load_overload(self, signature: Any, context: Any) -> Any:
            # Numba's own first imports all that it can compile, which takes longer than loading all the kernels.
            try:
                return load(self, signature, context)
            except Exception:  # a damaged pickle can raise anything
                with suppress(Exception):
                    self.flush()
                return None

        def save_overload(self, signature: Any, data: Any) -> None:
            with suppress(Exception):
                save(self, signature, data)

    return ForgivingCache


@cache
def cache_root() -> Path | None:
    """The first writable place for compiled code. With none, every run compiles."""
    chosen = os.environ.get("SCHEDULER_CACHE_DIR")
    for folder in (chosen, platformdirs.user_cache_dir("slblr-scheduler"), Path(__file__).parent / "__pycache__"):
        if folder:
            # Not `tempfile`: on Windows, that tries a protected folder two billion times.
            with suppress(OSError):
                Path(folder).mkdir(parents=True, exist_ok=True)
                (probe := Path(folder, f"probe-{uuid.uuid4().hex}")).touch()
                probe.unlink()
                return Path(folder)
    return None


@cache
def fingerprint(source: Path) -> str:
    """Changes with the source or any that it imports, since a kernel can read their constants and records too.

    Numba's own cache looks at one file only.
    """
    sources, waiting = {source}, [source]
    while waiting:
        new = _read(waiting.pop())[1] - sources
        sources |= new
        waiting += new
    digests = sorted(_read(path)[0] for path in sources)
    return hashlib.sha256(repr((digests, numba.__version__, numba.config.BOUNDSCHECK)).encode()).hexdigest()[:16]


@cache
def _read(source: Path) -> tuple[str, set[Path]]:
    """Its digest, and the package's sources that it imports."""
    text, imported = source.read_bytes(), set()
    for module, names in IMPORT.findall(text):
        base = PACKAGE.joinpath(*module.decode().split("."))
        modules = [base / f"{name.decode()}.py" for name in re.findall(rb"\w+", names)] if base.is_dir() else []
        imported |= {path for path in (base.with_suffix(".py"), base / "__init__.py", *modules) if path.is_file()}
    return hashlib.sha256(text).hexdigest(), imported
