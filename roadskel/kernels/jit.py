"""How kernels are compiled: cached on disk, and free of the interpreter's lock."""

import hashlib
import re
from collections.abc import Callable
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

IMPORT = r"from (roadskel\.kernels[\w.]*) import (\([^)]*\)|.*)"

# Widening an argument spares Numba a second compilation for another kind of integer.
wide = cast(Callable[[Any], int], np.int64)
# An unsigned index spares Numba's check for a negative one.
index = cast(Callable[[Any], int], np.uint32)


@cache
def _source(module: str) -> tuple[bytes, set[str]]:
    """A kernel module's text, and the names that it imports, some of which are modules."""
    stem = Path(__file__).parents[2].joinpath(*module.split("."))
    for file in (stem.with_suffix(".py"), stem / "__init__.py"):
        if file.is_file():
            text = file.read_bytes()
            imports = [
                (base, re.findall(r"\w+", names))
                for base, names in re.findall(IMPORT, text.decode())
            ]
            inner = {f"{base}.{name}" for base, names in imports for name in names}
            return text, {base for base, _ in imports} | inner
    return b"", set()


@cache
def _fingerprint(module: str) -> str:
    """A hash of a module and of all the kernel modules that it draws on."""
    seen, waiting = set[str](), {module}
    while waiting:
        seen |= waiting
        waiting = {name for known in waiting for name in _source(known)[1]} - seen
    return hashlib.sha256(b"".join(_source(name)[0] for name in sorted(seen))).hexdigest()[:8]


class _Kernel:
    """One function, compiled for Python or for other kernels, whichever calls it.

    Unpacking Python's arguments takes a quarter of the compiling, and kernels have no need of it.
    """

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        update_wrapper(self, function)
        self._function, self._options = function, options

    @cached_property
    def _for_python(self) -> Any:
        try:
            return numba.njit(cache=True, **self._options)(self._function)
        except RuntimeError:  # neither the installation nor the user's cache folder is writable
            return numba.njit(**self._options)(self._function)

    @cached_property
    def _for_kernels(self) -> Any:
        return numba.njit(no_cpython_wrapper=True, **self._options)(self._function)

    @property
    def _numba_type_(self) -> Any:
        return numba.typeof(self._for_kernels)

    @property
    def stats(self) -> Any:
        return self._for_python.stats

    def __call__(self, *arguments: Any) -> Any:
        return self._for_python(*arguments)


def _compile(function: Function, **options: Any) -> Function:
    if numba.config.DISABLE_JIT:
        return np.errstate(all="ignore")(function)  # kernels count on integers wrapping around
    # Numba names a cache file after its function, and watches only that function's own source.
    function.__qualname__ += f"_{_fingerprint(function.__module__)}"
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    return cast(Function, _Kernel(function, options))


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return _compile(function)


def tight(function: Function) -> Function:
    """Compile a function that allocates nothing, without reference counting.

    Counting references to arrays that threads share makes the threads fight over cache lines.
    """
    return _compile(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Compile a small `tight` helper into its callers."""
    return _compile(function, _nrt=False, forceinline=True)
