"""The one way in which this package compiles with numba. Importing it imports numba: slow."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numba
from numba.core import event
from numba.core.cpu import CPUTargetOptions

# Counting references to arrays would take a seventh of the time in code that allocates none.
# These options are numba's private ones, so each is used only while numba still knows it.
_LEAN = {"_nrt": False, "no_cpython_wrapper": True}
_lean: Any = {name: value for name, value in _LEAN.items() if hasattr(CPUTargetOptions, name)}
_NEWEST_TRIED = (0, 68)  # the last numba on which `_load_without_compiler` passed the tests
_PAUSE = "horizonkit is compiling its fast code. This takes a few seconds, once after installing."
_someone_waits = ContextVar("someone_waits", default=True)


def compiled(**options: Any) -> Callable[[Any], Any]:
    """Compile a function that Python calls, to run in threads, and keep it on disk if possible."""

    def decorate(function: Any) -> Any:
        try:
            kept = numba.njit(cache=True, nogil=True, **options)(function)
        except RuntimeError:  # a read-only install with no home has nowhere to keep it
            return numba.njit(nogil=True, **options)(function)
        if numba.version_info.short <= _NEWEST_TRIED and hasattr(kept, "_cache"):
            _load_without_compiler(kept._cache)
        return kept

    return decorate


def inlined(**options: Any) -> Callable[[Any], Any]:
    """Compile a function that only compiled code calls, and that allocates no array."""
    return numba.njit(nogil=True, forceinline=True, **_lean | options)


def _load_without_compiler(cache: Any) -> None:
    """Before it reads kept code, numba loads its whole compiler and SciPy. Ours needs neither.

    That is a quarter of a new process's wait. This way round it is private to numba, so a version
    that has not been tried loads as usual.
    """
    from numba.core.runtime import rtsys

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # the allocator of arrays
        with cache._guard_against_spurious_io_errors():
            return cache._load_overload(signature, context)

    cache.load_overload = load


class _Announcer(event.Listener):
    """Says why there is a wait, once, if numba has to compile our code."""

    said = False

    def on_start(self, event: Any) -> None:
        module = event.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("horizonkit.") and _someone_waits.get() and not _Announcer.said:
            _Announcer.said = True
            print(_PAUSE, file=sys.stderr)

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


@contextmanager
def unannounced() -> Iterator[None]:
    """For compiling in the background, where there is no pause to explain."""
    token = _someone_waits.set(False)
    try:
        yield
    finally:
        _someone_waits.reset(token)
