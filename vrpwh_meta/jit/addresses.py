"""Data and code that kernels reach by their address."""

import ctypes
from collections import deque
from collections.abc import Callable
from typing import Any, ClassVar, cast

import llvmlite.binding
import numba
import numpy as np
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock
from numba.core.typing.templates import make_concrete_template
from numba.extending import intrinsic, lower_builtin

from vrpwh_meta.jit.dispatcher import Function, compiled, twin_of

FLOATS = numba.float64[::1]

_NUMBERS = {int: numba.int64, float: numba.float64, bool: numba.boolean, None: numba.void}


def _float_at(_: Any, address: Any, index: Any) -> Any:
    def load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.inttoptr(args[0], context.get_value_type(numba.float64).as_pointer())
        item = builder.load(builder.gep(first, [args[1]], inbounds=True))
        item.set_metadata("invariant.load", builder.module.add_metadata([]))
        return item

    return numba.float64(numba.int64, numba.int64), load


# For kernels: an item of an array of floats that never changes. A record can so refer to an array that it shares.
float_at = cast(Callable[[int, int], float], intrinsic(_float_at))


def _call_at(_: Any, function: Any, record: Any, floats: Any, count: Any) -> Any:
    def call(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array, size = context.make_array(FLOATS)(context, builder), context.get_constant(numba.intp, 8)
        data = builder.inttoptr(args[2], array.data.type)
        context.populate_array(array, data=data, shape=[args[3]], strides=[size], itemsize=size, meminfo=None)
        called = numba.float64(record, FLOATS)
        pointer = builder.inttoptr(args[0], _native_type(context, called).as_pointer())
        return _call(context, builder, pointer, called, [args[1], array._getvalue()])

    return numba.float64(numba.int64, record, numba.int64, numba.int64), call


# For kernels: call the compiled f(record, floats) at an address, with so many floats at another.
call_at = cast(Callable[[int, Any, int, int], float], intrinsic(_call_at))

# What `call_at` can call in Python. It gets where to put its result, returns 0, and need not read its other arguments.
Callback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.POINTER(ctypes.c_double))


def address_of(function: Any, signature: Any) -> int:
    """Of a jitted function's machine code, which is compiled or loaded first."""
    result = function.get_compile_result(signature)
    return result.library.get_pointer_to_function(result.fndesc.llvm_func_name)


def _native_type(context: Any, signature: Any) -> Any:
    return context.call_conv.get_function_type(signature.return_type, signature.args)


def _call(context: Any, builder: Any, function: Any, signature: Any, args: Any) -> Any:
    """In numba's own convention, so that an exception passes through."""
    status, result = context.call_conv.call_function(builder, function, signature.return_type, signature.args, args)
    with cgutils.if_unlikely(builder, status.is_error):
        context.call_conv.return_status_propagate(builder, status)
    return result


class Library:
    """Kernels that compiled code calls by their address. numba would compile an ordinary one again into each caller.

    Such a kernel takes a record and then annotated numbers. `link` must have been called before any of their callers
    is loaded, so it belongs where the records are made. An `optional` library need only be linked before one of its
    kernels runs, so a search that never calls them never compiles them.
    """

    every: ClassVar[list["Library"]] = []

    def __init__(self, record: np.dtype, optional: bool = False) -> None:
        self._optional = optional
        self.record = numba.from_dtype(record)
        self.unlinked = deque[tuple[Any, Any]]()  # Each kernel, and its signature.
        self.every.append(self)

    def kernel(self) -> Callable[[Function], Function]:
        """Add a function, after any others that it calls."""

        def decorate(function: Function) -> Function:
            *numbers, result = (_NUMBERS[kind] for kind in list(function.__annotations__.values())[1:])
            entry: Any = compiled(function, _nrt=False, no_cfunc_wrapper=True)
            signature = result(self.record, *numbers)
            entry.twin = twin_of(function, runs_alone=True, _nrt=False)
            entry.stand_in = _by_symbol(_symbol(entry), signature, self._optional)
            if self._optional:
                entry.pointer = ctypes.c_void_p()
                llvmlite.binding.add_symbol(_symbol(entry), ctypes.addressof(entry.pointer))
            self.unlinked.append((entry, signature))
            return entry

        return decorate

    def link(self) -> None:
        """Compile or load the functions, and give out their addresses."""
        if self.unlinked:
            with global_compiler_lock:
                while self.unlinked:
                    entry, signature = self.unlinked[0]
                    self._give_out(entry, address_of(entry.twin, signature))
                    self.unlinked.popleft()

    def link_nowhere(self) -> None:
        """For a process that only fills the cache. It can then compile the kernels and their callers in any order."""
        for entry, _ in self.unlinked:
            self._give_out(entry, ctypes.cast(ctypes.pythonapi.Py_Exit, ctypes.c_void_p).value)

    def _give_out(self, entry: Any, address: int | None) -> None:
        if self._optional:
            entry.pointer.value = address
        else:
            llvmlite.binding.add_symbol(_symbol(entry), address)


def _symbol(entry: Any) -> str:
    return f"{entry.py_func.__module__}.{entry.py_func.__name__}"


def _by_symbol(symbol: str, signature: Any, indirect: bool) -> Any:
    """The numba type of a function that is found by its name when its caller is loaded.

    If `indirect`, the name is that of a pointer to it, which may be set later.
    """

    def call(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        native = _native_type(context, signature)
        if not indirect:
            function = cgutils.get_or_insert_function(builder.module, native, symbol)
        elif symbol in builder.module.globals:
            function = builder.load(builder.module.globals[symbol])
        else:
            function = builder.load(cgutils.add_global_variable(builder.module, native.as_pointer(), symbol))
        return _call(context, builder, function, signature, args)

    lower_builtin(call, *signature.args)(call)
    return numba.types.Function(make_concrete_template(symbol, call, [signature]))
