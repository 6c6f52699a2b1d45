"""Dagster assets and the command line.

The public Python API is `definitions`; every submodule is internal.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fieldrel_pipelines.deployment import definitions

__all__ = ["definitions"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command line starts without Dagster.
    if name == "definitions":
        from fieldrel_pipelines.deployment import definitions

        return definitions
    raise AttributeError(f"module 'fieldrel_pipelines' has no attribute {name!r}")
