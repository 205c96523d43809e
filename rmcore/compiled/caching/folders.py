"""Where compiled code is kept. A shared install may have a filled cache that we cannot write to."""

import hashlib
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import numba


def function_cache(function: Any) -> Any:
    """numba's, in the first folder that takes writes; or else read-only, beside the source."""
    from numba.core import caching  # private, so it may be gone

    usual = caching.CacheImpl._locator_classes
    (in_tree,) = (one for one in usual if one.__name__.endswith("InTreeCacheLocator"))
    read_only = type("ReadOnly", (in_tree,), {"ensure_cache_path": lambda _: None})
    locators = {"_locator_classes": [*usual, read_only]}
    places = type("Places", (caching.CompileResultCacheImpl,), locators)
    return type("Cache", (caching.FunctionCache,), {"_impl_class": places})(function)


def _is_read_only(folder: Path) -> bool:
    try:
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return folder.is_dir()
    return False


@cache
def read_only_folders(package: Path) -> list[Path]:
    """Those that numba would use for this folder of sources, and passes over."""
    folders = [package / "__pycache__"]
    if numba.config.CACHE_DIR:
        name = f"{package.name}_{hashlib.sha1(bytes(package)).hexdigest()}"
        folders.insert(0, Path(numba.config.CACHE_DIR, name))
    return list(filter(_is_read_only, folders))
