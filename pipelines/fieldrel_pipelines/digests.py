"""Digests that tell whether the program, a file or any values have changed."""

import hashlib
import json
import os
import sys
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

_PACKAGES = ("fieldrel", "fieldrel_dashboards", "fieldrel_pipelines")


def digest_of(*values: object) -> str:
    """The SHA-256 of values that JSON can write, or that have a lasting text."""
    return hashlib.sha256(json.dumps(values, default=str).encode()).hexdigest()


def file_digest(path: str | Path) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def program_version() -> str:
    """A digest of fieldrel's own files, of Python's version and of the libraries' versions.

    The libraries' versions are read from their folders' names, which imports none of them.
    """
    own = hashlib.sha256()
    for package in _PACKAGES:
        spec = find_spec(package)
        assert spec and spec.submodule_search_locations
        for folder, subfolders, names in os.walk(spec.submodule_search_locations[0]):
            subfolders[:] = sorted(set(subfolders) - {"__pycache__"})
            for name in sorted(names):
                own.update(os.fsencode(name) + Path(folder, name).read_bytes())
    libraries = set()
    for folder in sys.path:
        with suppress(OSError):
            libraries |= {each.name for each in Path(folder).glob("*.dist-info")}
    return digest_of(own.hexdigest(), sys.version, sorted(libraries))
