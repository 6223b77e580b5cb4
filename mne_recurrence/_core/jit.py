"""How kernels are compiled.

Kernels are serial and release the GIL; threads come from ``runner``. numba's own
``parallel=True`` kills forked children, and ``fastmath`` breaks tests for NaN.
"""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba import njit
from numba.extending import register_jitable


def _describe_target() -> str:
    """Name the compiler, and the processor that it compiles for."""
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system
        features = ""
    asked = (
        getattr(numba.config, x) for x in ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX")
    )
    return repr((numba.__version__, binding.get_host_cpu_name(), features, *asked))


# Cache entries are named after two things. numba renews an entry only when the kernel's
# own file changes, but kernels also inline helpers from other files. And it numbers the
# entries of one name without a lock, so two kinds of processor that compile at once
# into a shared folder could each be given the other's code.
_STAMP = zlib.crc32(
    b"".join(
        path.read_bytes()
        for pattern in ("simd*.py", "recurrence/*_kernels.py")
        for path in sorted(Path(__file__).parent.glob(pattern))
    )
    + _describe_target().encode()
)
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    """Compile a function on first use, and cache it where a folder is writable."""
    function.__qualname__ += f"_{_STAMP:08x}"
    options = {"nogil": True, **_OPTIONS, **options}
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:
        return njit(**options)(function)


def lean_kernel(function: Callable[..., Any]) -> Any:
    """Compile a kernel that allocates nothing, so that its array views are free."""
    return kernel(function, _nrt=False)


def helper(function: Callable[..., Any]) -> Any:
    """Compile a small function into the kernels that call it.

    Without reference counting, passing an array costs nothing, but the function
    cannot allocate one. Keep it in its callers' file, or in one that ``_STAMP`` covers.
    Unlike a kernel, it is not compiled again for each constant that it is given.
    """
    return register_jitable(forceinline=True, _nrt=False, **_OPTIONS)(function)
