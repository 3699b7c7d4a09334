"""Turns functions into cached machine-code kernels."""

from scheduler.compiling.decorators import cache_root, inline, inner, kernel

__all__ = ["cache_root", "inline", "inner", "kernel"]
