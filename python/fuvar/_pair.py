"""Two images as a caller holds them, made into a problem, and the way back to that form for the products."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from ._cf import holds_stored_numbers, on_date, time_axis
from ._images import Floats, Image, axis_of, to_crs, to_cube, to_transform
from ._labelled import Labelled, is_labelled, label
from ._lazy import cut_to_needs
from ._masks import as_stored, marks_of, on_grid
from ._options import is_path
from ._problem import Problem


class _Side:
    """One image. It takes the keywords that describe it out of the options."""

    def __init__(self, given: Any, name: str, band_axis: Any, options: dict[str, Any]) -> None:
        if is_path(given):
            raise ValueError(f"{name} names a file, and an array is needed here. fuse_files takes files.")
        self.band_axis = options.pop(f"{name}_band_axis", band_axis)
        self.is_masked = np.ma.isMaskedArray(given)
        self.labelled = None
        self._date = options.pop(f"{name}_time", None) if is_labelled(given) else None
        if is_labelled(given):
            given = given if self._date is None else on_date(given, self._date, name)
            stated = any(f"{name}_{term}" in options for term in ("scale", "offset", "nodata"))
            if stated:
                _keep_declared_coding(given, name, options)
            self.labelled = Labelled(given, name, self.band_axis, decode=not stated)
            image = self.labelled.to_image(needs_names=("wavelengths" if name == "hs" else "ms_bands") not in options)
        else:
            image = Image(to_cube(given, name, self.band_axis))

        if f"{name}_transform" in options:
            if self.labelled and image.transform:
                raise ValueError(f"{name} has coordinates, so it takes no {name}_transform.")
            image = dataclasses.replace(
                image, transform=to_transform(options.pop(f"{name}_transform"), f"{name}_transform")
            )
        if f"{name}_crs" in options:
            image = dataclasses.replace(image, crs=to_crs(options.pop(f"{name}_crs")))
            if image.transform is None:
                raise ValueError(f"{name}_crs needs {name}_transform, or coordinates.")
        if not is_path(options.get(f"{name}_mask", "")):
            hidden = self._hidden(name, options, image)
            image = dataclasses.replace(image, values=np.where(hidden, np.float32("nan"), image.values))
        self.image = image

    def _hidden(self, name: str, options: dict[str, Any], image: Image) -> Any:
        mask, values, bits = (options.pop(f"{name}_{term}", None) for term in ("mask", "mask_values", "mask_bits"))
        if isinstance(values, str) or isinstance(bits, str):
            raise ValueError(f"With an array as {name}_mask, its values and bits are lists of numbers.")

        layer, shape = getattr(mask, "name", None), image.values.shape
        if is_labelled(mask):
            mask = as_stored(on_date(mask, self._date, f"{name}_mask") if self._date and time_axis(mask) else mask)
            own = Labelled(mask, f"{name}_mask", self.band_axis, decode=False)
            place = own.transform()
            if place and image.transform and not any((*place[2::2], *image.transform[2::2])):
                if str(own.crs).startswith("EPSG") and str(image.crs).startswith("EPSG") and own.crs != image.crs:
                    raise ValueError(f"{name}_mask is in {own.crs} and {name} in {image.crs}. Reproject the mask.")
                mask = on_grid(marks_of(own.array.values, layer, values, bits), place, image.transform, shape, name)
                return _fitting(mask, shape, name)
        classes = np.asarray(self.labelled.turned_like(mask) if self.labelled else mask)
        marked = marks_of(classes, layer, values, bits)
        return _fitting(to_cube(marked, f"{name}_mask", None if self.labelled else self.band_axis) != 0, shape, name)


def _fitting(hidden: Any, shape: tuple[int, ...], name: str) -> Any:
    if hidden.shape not in (shape, (*shape[:2], 1)):
        raise ValueError(f"As [row, column, band], {name}_mask is {hidden.shape}, and {name} is {shape}.")
    return hidden


def _keep_declared_coding(image: Any, name: str, options: dict[str, Any]) -> None:
    """A keyword replaces one term of what the image declares, as a flag does for a file. The others still hold."""
    array = next(iter(image.data_vars.values()), image) if hasattr(image, "data_vars") else image
    attributes = array.attrs if hasattr(array, "dtype") and holds_stored_numbers(array) else {}
    for term, attribute in (("scale", "scale_factor"), ("offset", "add_offset"), ("nodata", "_FillValue")):
        if attribute in attributes:
            options.setdefault(f"{name}_{term}", float(attributes[attribute]))


class Form:
    """The kind of array that the products are returned as."""

    def __init__(self, hs: _Side, ms: _Side, corner: tuple[int, int], *, is_part: bool) -> None:
        self._hs, self._ms = hs.labelled, ms.labelled
        self.corner = corner
        """Where the loaded part of a lazy fine image starts."""
        self._is_masked = hs.is_masked or ms.is_masked
        self.band_axis = (
            (hs.labelled.order + [hs.labelled.band]).index(hs.labelled.band) if hs.labelled else axis_of(hs.band_axis)
        )
        self.crs = ms.image.crs or hs.image.crs
        self.warnings = list(dict.fromkeys(each for side in (self._hs, self._ms) if side for each in side.warnings))

        # With no map to say where a smaller result lies, it keeps the fine image's size.
        unplaced = hs.image.transform is None and ms.image.transform is None
        self.whole_shape = ms.image.values.shape[:2] if unplaced and not is_part else None

    def dress(self, values: Floats, name: str, bands: str | None, place: Any) -> Any:
        if self._hs or self._ms:
            return label(values, name, bands, self._hs, self._ms, place)
        array = np.moveaxis(values, 2, self.band_axis) if bands else values[..., 0]
        return np.ma.masked_array(array, np.isnan(array), fill_value=np.nan) if self._is_masked else array


def take_pair(hs: Any, ms: Any, options: dict[str, Any]) -> tuple[Problem, Form]:
    """Removes from the options all that goes into the problem. What remains are the command's flags."""
    hs, ms, corner = cut_to_needs(hs, ms, options)
    band_axis = options.pop("band_axis", None)
    coarse, fine = _Side(hs, "hs", band_axis, options), _Side(ms, "ms", band_axis, options)
    _require_plausible_axes(coarse, fine)

    def numbers(*names: str) -> dict[str, Any]:
        return {name: options.pop(name) for name in names if not is_path(options.get(name, ""))}

    cube = dataclasses.replace(coarse.image, **numbers("wavelengths", "widths"))
    form = Form(coarse, fine, corner, is_part="area" in options)
    return Problem(cube, fine.image, **numbers("response", "psf", "endmembers", "geometry")), form


def _require_plausible_axes(hs: _Side, ms: _Side) -> None:
    """rasterio reads [band, row, column]. Taken the other way, the fine image has very few rows and many bands."""
    coarse, fine = hs.image.values.shape, ms.image.values.shape
    if ms.band_axis is None and not ms.labelled and fine[0] < fine[2] and (fine[0] < coarse[0] or fine[2] > coarse[2]):
        raise ValueError(
            f"Taken as [row, column, band], hs is {coarse} and ms is {fine}. If the bands come first, pass band_axis=0."
        )
