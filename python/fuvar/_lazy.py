"""Cuts xarray objects that are not yet in memory to what a fusion reads, so that no other chunk is loaded."""

from __future__ import annotations

import ctypes
from ctypes import byref, c_int32
from typing import Any

import numpy as np

from ._cf import on_date
from ._gdal import prepare_gdal
from ._images import to_crs
from ._labelled import Labelled, is_labelled
from ._library import CGrid, CImage, CProblem, check, encode, library, strings
from ._options import is_path, to_settings
from ._workspace import Workspace

# The options that decide what is read.
_PLACING = ("area", "area_crs", "max_shift", "ratio", "ignore_georeferencing")


def cut_to_needs(hs: Any, ms: Any, options: dict[str, Any]) -> tuple[Any, Any, tuple[int, int]]:
    """Returns both images, and where the fine one now starts. Masks in the options are cut with their images."""
    images = {"hs": hs, "ms": ms}
    if not all(map(is_labelled, images.values())) or not any(map(_is_lazy, images.values())) or "geometry" in options:
        return hs, ms, (0, 0)
    outlines = {name: _outline(image, name, options) for name, image in images.items()}
    if not all(outline.transform() for outline in outlines.values()):
        return hs, ms, (0, 0)

    windows = _find_windows(outlines, options)
    for name, outline in outlines.items():
        row, column, rows, columns = windows[name]
        cut = {outline.y: _slice(outline, outline.y, row, rows), outline.x: _slice(outline, outline.x, column, columns)}
        if not is_path(options.get(f"{name}_mask", "")):
            options[f"{name}_mask"] = _cut_mask(options[f"{name}_mask"], images[name], outline, cut)
        images[name] = images[name].isel(cut)
    return images["hs"], images["ms"], (windows["ms"][0], windows["ms"][1])


def _arrays(image: Any) -> list[Any]:
    return list(image.data_vars.values()) if hasattr(image, "data_vars") else [image]


def _is_lazy(image: Any) -> bool:
    return not all(array.variable._in_memory for array in _arrays(image))


def _outline(image: Any, name: str, options: dict[str, Any]) -> Labelled:
    """The image's grid, with values that take no memory and are read from nowhere."""
    image = on_date(image, options[f"{name}_time"], name) if f"{name}_time" in options else image
    if hasattr(image, "data_vars"):
        image = image.set_coords([key for key, array in image.data_vars.items() if array.ndim < 2])
        largest = max(image.data_vars, key=lambda key: int(image[key].ndim))
        image = image[largest].assign_attrs({**image.attrs, **image[largest].attrs})
    band_axis = options.get(f"{name}_band_axis", options.get("band_axis"))
    blank = image.copy(deep=False, data=np.broadcast_to(np.float32(0), image.shape))
    return Labelled(blank, name, band_axis, decode=False)


def _find_windows(outlines: dict[str, Labelled], options: dict[str, Any]) -> dict[str, Any]:
    problem = CProblem(ctypes.sizeof(CProblem))
    for side, name in (("hyperspectral", "hs"), ("multispectral", "ms")):
        outline = outlines[name]
        crs = outline.crs if f"{name}_crs" not in options else to_crs(options[f"{name}_crs"])
        setattr(problem, side, CImage(None, 0, (*outline.array.shape[:2], 1)))
        setattr(problem, f"{side}_grid", ctypes.pointer(CGrid(tuple(outline.transform() or ()), crs and encode(crs))))
    settings = strings(to_settings({name: options[name] for name in _PLACING if name in options}))
    windows = {name: (c_int32 * 4)() for name in ("hs", "ms")}
    prepare_gdal()
    with Workspace() as workspace:
        check(library.fuvar_find_windows(workspace._handle, settings, byref(problem), windows["hs"], windows["ms"]))
    return windows


def _slice(outline: Labelled, dimension: str, first: int, count: int) -> slice:
    """The library counts from the north-west corner, whichever way the caller's axis runs."""
    start = outline.array.sizes[dimension] - first - count if dimension in outline.flips else first
    return slice(start, start + count)


def _cut_mask(mask: Any, image: Any, outline: Labelled, cut: dict[str, slice]) -> Any:
    """A mask on a grid of its own stays whole, as does one of the wrong shape, which is refused later."""
    if is_labelled(mask):
        shares_grid = all(
            mask.sizes.get(axis) == image.sizes[axis]
            and (axis not in mask.coords or np.array_equal(mask[axis], image[axis]))
            for axis in cut
        )
        return mask.isel(cut) if shares_grid else mask
    order = [axis for axis in outline.order if axis in cut]
    if np.ndim(mask) == 3:
        order = outline.order if outline.band in outline.order else [outline.band, *order]
    fits = all(length == image.sizes[axis] for axis, length in zip(order, np.shape(mask)) if axis in cut)
    return np.asanyarray(mask)[tuple(cut.get(axis, slice(None)) for axis in order)] if fits else mask
