"""numba's options for every function of ours."""

from numba.core import cpu

# Without numba's runtime a function cannot allocate, and passing an array costs no refcount.
_PRIVATE = {"_nrt": False, "no_cfunc_wrapper": True}
_KNOWN = getattr(cpu, "CPUTargetOptions", None)

OPTIONS = {"nogil": True, "error_model": "numpy"}
OPTIONS |= {name: value for name, value in _PRIVATE.items() if hasattr(_KNOWN, name)}
