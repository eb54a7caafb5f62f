"""numba's dispatcher and compiler, without the work that kernels do not need."""

import importlib
from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar, TypeVar, cast

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from vrpwh_meta.jit.cache import KernelCache, cache_folder
from vrpwh_meta.jit.waiting import WAIT
from vrpwh_meta.support import clock

Function = TypeVar("Function", bound=Callable[..., Any])

# numba spells out the arguments' types at every pass, and a record of many fields is slow to spell.
numba.types.Record.__repr__ = cache(numba.types.Record.__repr__)  # type: ignore[method-assign]


class Kernel(CPUDispatcher):
    """A compiled function."""

    _cache: Any
    twin: Any = None  # The same function with no entry from Python, which is quicker to compile.
    stand_in: Any = None  # How compiled callers reach the twin.

    @property
    def _numba_type_(self) -> Any:
        return self.stand_in or numba.types.Dispatcher(self)

    @property
    def is_new(self) -> bool:
        """Whether it has a cache, with nothing in it yet."""
        return isinstance(self._cache, KernelCache) and self._cache.is_empty()

    def compile(self, sig: Any) -> Any:
        with global_compiler_lock, WAIT.during():
            if not isinstance(self._cache, KernelCache):
                WAIT.missed()
                return super().compile(sig)
            with self._cache.turn:
                return super().compile(sig)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # numba would compile one more copy for each constant that a caller passes.
        return super().get_call_template(tuple(map(numba.types.unliteral, args)), kws)

    def get_compile_result(self, sig: Any) -> Any:
        # For each batch that an operator is passed to, numba asks twice for this and for an address. Both are slow
        # to find, and a signature is slow even to compare.
        known = vars(self).setdefault("_results", {})
        if id(sig) not in known:
            result: Any = super().get_compile_result(sig)
            result.library.get_pointer_to_function = cache(result.library.get_pointer_to_function)
            known[id(sig)] = result, sig  # Which keeps its id from being used again.
        return known[id(sig)][0]

    def _compile_for_args(self, *args: Any, **kws: Any) -> Any:
        # Working out the arguments' types, the first time, is start-up too.
        with clock.uncounted():
            return super()._compile_for_args(*args, **kws)  # type: ignore[misc]

    def __reduce__(self) -> tuple[Any, ...]:
        # By name. A copy in a worker would have no cache, and would be compiled all over again.
        return _kernel_named, (self.py_func.__module__, self.py_func.__name__)


def _kernel_named(module: str, name: str) -> Any:
    found = getattr(importlib.import_module(module), name)
    return getattr(found, "function", found)  # The name may belong to the operator around the kernel.


class _Whole(JITCodeLibrary):
    """Code with no reference counts, which needs no first pass to prune them."""

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _Part(JITCodeLibrary):
    """Code that runs only inside its callers. They optimize it and make its machine code, so it needs neither."""

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for module, linkage in (self._shared_module, "linkonce_odr"), (self._final_module, "available_externally"):
            for function in module.functions:
                if not function.is_declaration and function.linkage.name in ("external", "linkonce_odr"):
                    function.linkage = linkage


class _Compiler(Compiler):
    makes: ClassVar[Any] = _Whole

    def __init__(self, typing: Any, target: Any, library: Any, args: Any, returns: Any, flags: Any, own: Any) -> None:
        # A tuple of arrays is passed as dozens of words. Without every pass at every level such code is 10% slower.
        if not (flags.nrt or any(isinstance(arg, numba.types.BaseTuple) for arg in args)):
            library = self.makes(target.codegen(), "kernel")
            library.enable_object_caching()
        super().__init__(typing, target, library, args, returns, flags, own)


class _PartCompiler(_Compiler):
    makes = _Part


def compiled(function: Function, **options: Any) -> Function:
    """A kernel that Python can call. Other threads run meanwhile, so one that never returns can be reported."""
    return _kernel(function, "", _Compiler, {"nogil": True} | options)


def twin_of(function: Function, runs_alone: bool, **options: Any) -> Any:
    """A kernel for compiled callers only, which call it by its address if it `runs_alone`."""
    options |= {"no_cfunc_wrapper": True, "no_cpython_wrapper": True}
    return _kernel(function, "lean", _Compiler if runs_alone else _PartCompiler, options)


def _kernel(function: Function, shelf: str, compiler: Any, options: dict[str, Any]) -> Function:
    options = {"nopython": True, "error_model": "numpy"} | options
    kernel = Kernel(function, targetoptions=options, pipeline_class=compiler)
    if folder := cache_folder(function.__module__.partition(".")[0]):
        kernel._cache = KernelCache(function, folder / shelf, WAIT.missed)
    return cast(Function, kernel)
