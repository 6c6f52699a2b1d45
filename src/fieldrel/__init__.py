"""Field failure statistics.

The public Python API is the names in `__all__`; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fieldrel.errors import InputError
from fieldrel.version import __version__ as __version__

if TYPE_CHECKING:
    from fieldrel.api.fits import Fits, fit_growth, fit_life
    from fieldrel.api.results import Results, read

__all__ = ["Fits", "InputError", "Results", "fit_growth", "fit_life", "read"]

# Loaded on first use, so that the command line starts without NumPy and Polars.
_MODULES = {
    **dict.fromkeys(("Fits", "fit_growth", "fit_life"), "api.fits"),
    **dict.fromkeys(("Results", "read"), "api.results"),
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'fieldrel' has no attribute {name!r}")
    return getattr(import_module(f"fieldrel.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
