"""Turns functions into cached machine-code kernels."""

from scheduler.compiling.addresses import address_of, call_at
from scheduler.compiling.cache import cache_root
from scheduler.compiling.decorators import inline, inner, kernel
from scheduler.compiling.hints import rarely

__all__ = ["address_of", "cache_root", "call_at", "inline", "inner", "kernel", "rarely"]
