"""Finds a GDAL for the library, which carries none."""

from __future__ import annotations

import functools
import importlib
import importlib.util
import os
import sys
from pathlib import Path

from ._library import check, encode, library


def prepare_gdal() -> None:
    _offer_the_environment_s()

    # Where the library is the first to start GDAL, it switches off the network and shrinks the cache, for the whole
    # process. rasterio may share that GDAL, and starts it only when it is first used.
    if rasterio := sys.modules.get("rasterio"):
        with rasterio.Env():
            pass


@functools.cache
def _offer_the_environment_s() -> None:
    """That of rasterio's wheel, or of conda. The library falls back on the system's."""
    if os.environ.get("FUVAR_GDAL_LIBRARY"):
        return
    rasterio = importlib.util.find_spec("rasterio")
    origin = rasterio.origin if rasterio else None
    found = sorted(Path(origin).parents[1].glob("rasterio.libs/libgdal*")) if origin else []
    if found:
        # Only rasterio tells its GDAL where the coordinate systems' database lies.
        importlib.import_module("rasterio")
    elif Path(sys.base_prefix, "conda-meta").is_dir():
        found = sorted(Path(sys.base_prefix, "lib").glob("libgdal.so*"))
    if found:
        check(library.fuvar_prefer_gdal(encode(found[0])))
