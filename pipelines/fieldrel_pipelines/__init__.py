"""Dagster assets and the command line.

The public Python API is `run` and `definitions`; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fieldrel_pipelines.api import run
    from fieldrel_pipelines.deployment import definitions

__all__ = ["definitions", "run"]

# Loaded on first use, so that the command line starts without Dagster.
_MODULES = {"definitions": "deployment", "run": "api"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'fieldrel_pipelines' has no attribute {name!r}")
    return getattr(import_module(f"fieldrel_pipelines.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
