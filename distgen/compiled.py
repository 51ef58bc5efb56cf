"""The `kernel` decorator: Numba compilation, done once per machine and kept in the user's cache."""

import functools
import hashlib
import logging
import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar, TypeAlias, TypeVar, cast

import numba
import numpy as np
import platformdirs
from filelock import FileLock
from numba.core import caching, cgutils, event
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys
from numpy.typing import NDArray

types: Any = numba.core.types  # whose names are not declared
Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])

HASH_BASE = 0x2545F4914F6CDD1D

log = logging.getLogger(__name__)


def kernel(function: Function) -> Function:
    """Compile `function` on its first call, or load it from the cache."""
    return _compiled(function, allocates=True)


def light_kernel(function: Function) -> Function:
    """A kernel that creates, returns and resizes no array or list, and so need not count references.

    Counting them for each array of a named tuple, on each call, would cost more than most inner functions do.
    """
    return _compiled(function, allocates=False)


def _compiled(function: Function, allocates: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    options = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    options |= {"_nrt": allocates, "forceinline": not allocates}
    return cast(Function, _Entry(function, options))


class _Entry(CPUDispatcher):  # type: ignore[misc]
    """A kernel as Python calls it. One process of a machine compiles; the others wait, then find it in the cache."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        super().__init__(function, targetoptions=options)
        self._cache = _Cache(function)  # what `cache=True` does, with our own locator

    @functools.cached_property
    def _numba_type_(self) -> Any:
        self._callee = _Callee(self.py_func, targetoptions=self.targetoptions | {"no_cpython_wrapper": True})
        return types.Dispatcher(self._callee)

    def compile(self, signature: Any) -> Any:
        announcing = event.install_listener("numba:compile", _Announcer())
        with numba.core.compiler_lock.global_compiler_lock, _machine_lock(), announcing:
            return super().compile(signature)


class _Callee(CPUDispatcher):  # type: ignore[misc]
    """A kernel as other kernels call it: without the costly code that unpacks Python's objects.

    Left to itself, Numba would also compile it anew for each constant that it is passed.
    """

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template(tuple(map(_without_constants, args)), kws)


def _without_constants(type_: Any) -> Any:
    if isinstance(type_, types.BaseAnonymousTuple):
        return types.BaseTuple.from_types(list(map(_without_constants, type_)))
    return types.unliteral(type_)


class _ByContent(caching._CacheLocator):  # type: ignore[misc]
    """Files code under what it says, not where it lies, so that a copy shipped to a cluster finds it too."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._fingerprint = _fingerprint(function.__module__)
        self._line = function.__code__.co_firstlineno

    @classmethod
    def from_function(cls, function: Callable[..., Any], _: str) -> "_ByContent":
        return cls(function)

    def get_cache_path(self) -> str:
        return str(_cache_folder() / self._fingerprint)

    def get_source_stamp(self) -> str:
        return self._fingerprint

    def get_disambiguator(self) -> str:
        return str(self._line)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = type("_Impl", (caching.CompileResultCacheImpl,), {"_locator_classes": (_ByContent,)})

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import all that it can compile, SciPy included, which takes longer than our start."""
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            try:
                return self._load_overload(signature, context)
            except (ImportError, AttributeError):  # cached by a release in which an argument's class had another name
                self.flush()
                return None


@functools.cache
def _cache_folder() -> Path:
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("distgen") / "kernels")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        log.warning("cannot write to %s, so kernels are compiled on every run; set NUMBA_CACHE_DIR", folder)
        return Path(tempfile.mkdtemp(prefix="distgen-kernels-"))
    return folder


@functools.cache
def _fingerprint(module_name: str) -> str:
    """A digest of a module, of those whose kernels it calls, and of the constants and tuples that it imports.

    Numba alone watches only the first.
    """
    module = sys.modules[module_name]
    callees = {value.__module__ for value in vars(module).values() if numba.extending.is_jitted(value)}
    digest = hashlib.sha256(Path(str(module.__file__)).read_bytes())
    for name, value in sorted(vars(module).items()):
        digest.update(b"" if name.startswith("__") or not (own := _compiled_in(value)) else f"{name} {own}".encode())
    for callee in sorted(callees - {module_name}):
        digest.update(_fingerprint(callee).encode())
    return digest.hexdigest()[:16]


def _compiled_in(value: Any) -> str:
    """What a kernel that uses this global would hold of it."""
    if isinstance(value, type) and hasattr(value, "_fields"):
        return repr([(name, _compiled_in(value.__annotations__.get(name))) for name in value._fields])
    if isinstance(value, tuple):
        return repr(list(map(_compiled_in, value)))
    if isinstance(value, np.ndarray):
        return f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    return repr(value) if isinstance(value, int | float | str | bytes | np.generic) else ""


@functools.cache
def _machine_lock() -> FileLock:
    return FileLock(_cache_folder() / "compiling.lock")


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the pause, once, and times it. A kernel's callees are compiled within its own compilation."""

    said = False
    seconds = 0.0
    starts: ClassVar[list[float]] = []

    def on_start(self, started: Any) -> None:
        self.starts.append(time.monotonic())
        if not _Announcer.said and started.data["dispatcher"].py_func.__module__.startswith("distgen."):
            _Announcer.said = True
            log.info("compiling kernels; this happens once on a machine and takes up to a minute")

    def on_end(self, ended: Any) -> None:
        started = self.starts.pop()
        _Announcer.seconds += 0.0 if self.starts else time.monotonic() - started


def seconds_compiling() -> float:
    """Those that this process has spent on kernels that were not in the cache."""
    return _Announcer.seconds


@numba.extending.intrinsic  # type: ignore[untyped-decorator]
def call_python(_: Any, function: Any, argument: Any) -> Any:
    """In a kernel: the float that a Python function, given by its `id`, returns for an integer. Errors pass through.

    Numba's `objmode` does the same, but compiles its block in every process, which doubles the time to start.
    """

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        python = context.get_python_api(builder)
        given = python.long_from_longlong(values[1])
        result = python.call_function_objargs(builder.inttoptr(values[0], python.pyobj), [given])
        python.decref(given)
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, result)):
            context.call_conv.return_exc(builder)
        number = python.float_as_double(result)
        python.decref(result)
        return number

    return types.float64(types.int64, types.int64), generate


@light_kernel
def wrapping(a: int, b: int, c: int) -> int:
    """a · b + c, modulo 2⁶⁴. Numba lets LLVM assume that signed arithmetic never overflows, as a hash's must."""
    return np.int64(np.uint64(a) * np.uint64(b) + np.uint64(c))  # type: ignore[return-value]


@light_kernel
def mix(hashed: int, value: int) -> int:
    """The hash of a sequence, from that of all but its last value."""
    mixed = wrapping(wrapping(hashed, 1, value + 3), HASH_BASE, 0)
    return mixed ^ ((mixed >> 32) & 0xFFFFFFFF)
