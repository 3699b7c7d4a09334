"""Turns functions into cached machine-code kernels."""

from scheduler.compiling.cache import cache_root
from scheduler.compiling.decorators import inline, inner, kernel

__all__ = ["cache_root", "inline", "inner", "kernel"]
