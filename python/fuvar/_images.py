"""An image as the library takes it: float32 [row, column, band] with NaN for missing values, and its metadata."""

from __future__ import annotations

import dataclasses
import re
from typing import Any, Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]

_AXES = {"first": 0, "middle": 1, "last": 2, 0: 0, 1: 1, 2: 2, -3: 0, -2: 1, -1: 2}


@dataclasses.dataclass(frozen=True)
class Image:
    values: Floats
    transform: Sequence[float] | None = None  # In GDAL's order.
    crs: str | None = None
    wavelengths: Any = None
    widths: Any = None
    names: Sequence[str] | None = None
    time: str | None = None


def axis_of(band_axis: object) -> int:
    if band_axis is not None and band_axis not in _AXES:
        raise ValueError(f"A band axis is 0, 1 or 2, or first, middle or last, and not {band_axis!r}.")
    return _AXES.get(band_axis, 2)


def to_floats(values: Any, name: str) -> Floats:
    """Copies nothing if the values are float32 already and none is masked."""
    array = np.ma.asanyarray(values) if isinstance(values, (list, tuple)) else np.asanyarray(values)
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must be an array of real numbers, and is {type(values).__name__} of {array.dtype}.")
    with np.errstate(over="ignore"):  # Fill values of float64 become infinite, which counts as missing.
        floats = np.asarray(array, np.float32)
    return np.where(np.ma.getmaskarray(array), np.float32("nan"), floats) if np.ma.is_masked(array) else floats


def to_cube(values: Any, name: str, band_axis: object = None) -> Floats:
    array = to_floats(values, name)
    if array.ndim not in (2, 3) or array.size == 0:
        raise ValueError(f"An image is [row, column, band]; {name} has the shape {array.shape}.")
    return array[..., None] if array.ndim == 2 else np.moveaxis(array, axis_of(band_axis), 2)


def to_transform(transform: Any, name: str) -> Sequence[float]:
    """Six numbers could be in GDAL's order or in that of rasterio's Affine, so only the former are taken bare."""
    terms = tuple(transform.to_gdal() if hasattr(transform, "to_gdal") else transform)
    if len(terms) != 6:
        raise ValueError(f"{name} is an Affine, or the six numbers of GDAL's geotransform; it has {len(terms)}.")
    return terms


def to_crs(crs: Any) -> str | None:
    """An EPSG code wherever there is one: the library compares those without loading GDAL."""
    if crs is None:
        return None
    text = f"EPSG:{crs}" if isinstance(crs, (int, np.integer)) else crs.to_wkt() if hasattr(crs, "to_wkt") else str(crs)
    code = re.search(r'(?:(?:AUTHORITY|ID)\["EPSG", ?"?(\d+)"?\]\]|^(?:\+init=)?EPSG:(\d+))\s*$', text, re.IGNORECASE)
    return f"EPSG:{code[1] or code[2]}" if code else text or None
