"""A disk cache for computed coefficients. Any entry may be deleted at any time."""

import hashlib
import json
import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import fields
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs
from filelock import FileLock

from wecnb.hydro.coefficients import Hydrodynamics


def cache_directory() -> Path:
    """The folder named by WECNB_CACHE, or else the user's cache folder."""
    return Path(os.environ.get("WECNB_CACHE") or platformdirs.user_cache_dir("wecnb"))


def cached(inputs: Mapping[str, Any], compute: Callable[[], Hydrodynamics]) -> Hydrodynamics:
    """The stored result for `inputs` and this Capytaine version, computed first if need be."""
    description = json.dumps(
        {**inputs, "capytaine": version("capytaine")},
        sort_keys=True,
        default=lambda array: array.tolist(),
    )
    path = cache_directory() / f"{hashlib.sha256(description.encode()).hexdigest()[:32]}.npz"
    if (hydro := _load(path)) is not None:
        return hydro
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock = FileLock(path.with_suffix(".lock")).acquire()
    except OSError as error:
        _warn_not_stored(error)
        return compute()
    with lock:
        # Another process may have finished the same job while this one waited.
        if (hydro := _load(path)) is None:
            hydro = compute()
            _save(hydro, path)
    return hydro


def _load(path: Path) -> Hydrodynamics | None:
    try:
        with path.open("rb") as file, np.load(file) as stored:
            values = {name: stored[name][()] for name in stored.files}
        return Hydrodynamics(**{**values, "dofs": values["dofs"].tolist()})
    except Exception:  # a damaged archive fails in many ways, and all of them mean "recompute"
        return None


def _save(hydro: Hydrodynamics, path: Path) -> None:
    values = {field.name: getattr(hydro, field.name) for field in fields(hydro)}
    partial = path.with_suffix(".partial.npz")
    try:
        np.savez(partial, **{name: value for name, value in values.items() if value is not None})
        partial.replace(path)
    except OSError as error:
        _warn_not_stored(error)


def _warn_not_stored(error: OSError) -> None:
    warnings.warn(
        f"The coefficients cannot be cached ({error}). Set WECNB_CACHE to a writable folder.",
        stacklevel=2,
    )
