"""How kernels are compiled.

Kernels are serial and release the GIL; threads come from ``runner``. numba's own
``parallel=True`` kills forked children, and ``fastmath`` breaks tests for NaN.
"""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import njit

# numba renews its cache only when a kernel's own file changes. Kernels also inline
# the vector operations, so their cache entries are named after those files' content.
_STAMP = zlib.crc32(
    b"".join(
        path.read_bytes() for path in sorted(Path(__file__).parent.glob("simd*.py"))
    )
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
    cannot allocate one. Keep it in the same file as its callers.
    """
    return njit(forceinline=True, _nrt=False, **_OPTIONS)(function)
