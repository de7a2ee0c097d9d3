"""xarray objects in and out. The package never imports xarray itself: a caller who passes one has done so."""

from __future__ import annotations

import re
import sys
from typing import Any, Sequence

import numpy as np

from ._images import Floats, Image, axis_of, to_crs, to_cube, to_floats

_ROWS = ("y", "lat", "latitude", "northing", "row", "rows", "line", "lines", "downtrack")
_COLUMNS = ("x", "lon", "longitude", "easting", "column", "columns", "col", "sample", "samples", "crosstrack")
_WAVELENGTHS = ("wavelength", "wavelengths", "wl", "center_wavelength", "central_wavelength")
_WIDTHS = ("fwhm", "bandwidth", "width")
_GOOD_BANDS = ("bbl", "good_wavelengths")
_CENTRE_IN_NAME = re.compile(r"(\d+(?:\.\d+)?) ?(?:nm|nanomet|[uµ]m|micromet)", re.IGNORECASE)

# Coordinates may stray this far from a regular grid, in pixels, besides the rounding of their own type.
_GRID_TOLERANCE = 0.01


def is_labelled(image: object) -> bool:
    xarray = sys.modules.get("xarray")
    return xarray is not None and isinstance(image, (xarray.DataArray, xarray.Dataset))


class Labelled:
    """An xarray image, turned to [row, column, band] with north up, and the means to turn a result back."""

    def __init__(self, image: Any, name: str, band_axis: object, *, decode: bool) -> None:
        self.name = name
        if isinstance(image, sys.modules["xarray"].Dataset):
            image = _from_dataset(image, name, decode)
        elif decode:
            image = _decoded(image, name)
        self.y, self.x, self.band = _dimensions(image, name, band_axis)
        self.order = [dimension for dimension in image.dims if dimension in (self.y, self.x, self.band)]
        image = image.squeeze([dimension for dimension in image.dims if dimension not in self.order])
        image = image if self.band in image.dims else image.expand_dims(self.band)
        self.array = image.transpose(self.y, self.x, self.band)
        self.mapping = _grid_mapping(image)
        self.crs = to_crs(_crs(image, self.mapping))
        self.flips = {
            dimension: slice(None, None, -1)
            for dimension, sign in ((self.y, -1), (self.x, 1))
            if (step := self._step(dimension)) and step * sign < 0
        }
        self.array = self.array.isel(self.flips)

    def to_image(self) -> Image:
        values = to_cube(self.array.values, self.name)
        good = self._per_band(_GOOD_BANDS)
        if good is not None and not good.all():
            values = np.where(good != 0, values, np.float32("nan"))
        names = self._names()
        return Image(values, self._transform(), self.crs, self._wavelengths(names), self._per_band(_WIDTHS), names)

    def turned_like(self, mask: Any) -> Any:
        """A mask that is laid out as the caller's image is, as [row, column] or [row, column, band] of this one."""
        if not is_labelled(mask):
            order = [dimension for dimension in self.order if np.ndim(mask) == 3 or dimension != self.band]
            mask = sys.modules["xarray"].DataArray(mask, dims=order)
        mask = mask.squeeze([dimension for dimension in mask.dims if mask.sizes[dimension] == 1])
        mask = mask.transpose(self.y, self.x, ...)
        if all(dimension in mask.coords and dimension in self.array.coords for dimension in (self.y, self.x)):
            try:
                return mask.sel({self.y: self.array[self.y], self.x: self.array[self.x]}).values
            except KeyError as error:
                raise ValueError(f"{self.name}_mask does not have the coordinates of {self.name}.") from error
        return mask.isel(self.flips).values

    def _step(self, dimension: str) -> float | None:
        """The spacing on the map; None if the coordinates are missing or merely count the pixels."""
        if dimension not in self.array.coords or self.array[dimension].dtype.kind not in "iuf":
            return None
        stored = self.array[dimension].values
        places = stored.astype(np.float64)
        if places.size < 2 or (self.crs is None and self._counts(self.y) and self._counts(self.x)):
            return None
        step = float((places[-1] - places[0]) / (places.size - 1))
        rounding = float(np.spacing(np.abs(stored).max())) if stored.dtype.kind == "f" else 0
        stray = np.abs(places - places[0] - step * np.arange(places.size)).max()
        if step == 0 or not stray <= _GRID_TOLERANCE * abs(step) + rounding:
            raise ValueError(f"The {dimension} coordinates of {self.name} are not evenly spaced.")
        return float(f"{step:.10g}")  # Differences of large coordinates leave noise in the last digits.

    def _counts(self, dimension: str) -> bool:
        return any(
            np.array_equal(self.array[dimension], np.arange(self.array.sizes[dimension]) + first)
            for first in (0, 0.5, 1)
        )

    def _transform(self) -> Sequence[float] | None:
        down, across = self._step(self.y), self._step(self.x)
        if down and across:
            left, top = float(self.array[self.x][0]) - across / 2, float(self.array[self.y][0]) - down / 2
            return left, across, 0, top, 0, down
        planes = [name for name, values in self.array.coords.items() if {self.y, self.x} <= set(values.dims)]
        if "xc" in planes and "yc" in planes:  # rioxarray's form of a rotated grid.
            x, y = (self.array[name].transpose(self.y, self.x).values for name in ("xc", "yc"))
            return (*_plane(x), *_plane(y))
        if any(str(name).lower() in _ROWS for name in planes):
            raise ValueError(f"{self.name} is a swath, with a position for each pixel. fuse_files reads such products.")
        return None

    def _per_band(self, names: Sequence[str]) -> Any:
        for name, values in (*self.array.coords.items(), *self.array.attrs.items()):
            if str(name).lower() in names and getattr(values, "dims", (self.band,)) == (self.band,):
                listed = values.strip("{}[] ").split(",") if isinstance(values, str) else values
                if np.shape(listed) == (self.array.sizes[self.band],):
                    return np.asarray(listed, np.float64)
        return None

    def _wavelengths(self, names: Sequence[str] | None) -> Any:
        centres, labels = self._per_band(_WAVELENGTHS), self.array[self.band]
        if centres is None and labels.dtype.kind in "iuf" and _CENTRE_IN_NAME.match(f"1{labels.attrs.get('units')}"):
            return labels.values
        found = [match[1] for name in names or [] if (match := _CENTRE_IN_NAME.search(name))]
        return np.asarray(found, np.float64) if centres is None and len(found) == labels.size else centres

    def _names(self) -> Sequence[str] | None:
        labels, described = self.array[self.band].values, self.array.attrs.get("long_name")
        if labels.dtype.kind in "OUS":
            return list(labels.astype(str))
        if not isinstance(described, (list, tuple)):
            return None

        # Choosing or reordering bands leaves rioxarray's long_name whole, and the bands' numbers say which remain.
        if (
            self.band in self.array.coords
            and labels.dtype.kind in "iu"
            and 1 <= labels.min() <= labels.max() <= len(described)
        ):
            return [str(described[number - 1] or "") for number in labels]
        return [str(name or "") for name in described] if len(described) == labels.size else None


def _plane(centres: Any) -> tuple[float, float, float]:
    """A coordinate at the first corner, and its steps per column and per row."""
    across = (centres[0, -1] - centres[0, 0]) / (centres.shape[1] - 1)
    down = (centres[-1, 0] - centres[0, 0]) / (centres.shape[0] - 1)
    return centres[0, 0] - (across + down) / 2, across, down


def _decoded(array: Any, name: str) -> Any:
    """xarray and rioxarray leave these attributes in place exactly when they have not applied them."""
    attributes = dict(array.attrs)
    fills = [attributes.pop(key) for key in ("_FillValue", "missing_value", "nodata") if key in attributes]
    scale, offset = attributes.pop("scale_factor", 1), attributes.pop("add_offset", 0)
    stored = array.values
    values = to_floats(stored, name)
    if scale != 1 or offset != 0:
        values = (values * np.float64(scale) + offset).astype(np.float32)
    if fills:
        values = to_floats(np.ma.masked_array(values, np.isin(stored, fills)), name)
    decoded = array.copy(deep=False, data=values)
    decoded.attrs = attributes
    return decoded


def _from_dataset(dataset: Any, name: str, decode: bool) -> Any:
    """Its one cube, or else its planes as bands."""
    small = [key for key, variable in dataset.data_vars.items() if variable.squeeze().ndim < 2]
    dataset = dataset.set_coords(small)
    cubes = [key for key, variable in dataset.data_vars.items() if variable.squeeze().ndim > 2]
    if len(cubes) > 1 or not dataset.data_vars:
        raise ValueError(f"{name} holds {len(cubes)} cubes. Pass one variable, of {list(dataset.data_vars)}.")
    parts = {key: _decoded(dataset[key], name) if decode else dataset[key] for key in cubes or dataset.data_vars}
    array = parts[cubes[0]] if cubes else sys.modules["xarray"].Dataset(parts).squeeze(drop=True).to_array("band")
    array.attrs = {**dataset.attrs, **array.attrs}
    return (
        array if cubes else array.assign_coords({key: value for key, value in dataset.coords.items() if not value.dims})
    )


def _dimensions(array: Any, name: str, band_axis: object) -> tuple[str, str, str]:
    def find(names: Sequence[str], axis: str) -> Any:
        return next(
            (each for each in array.dims if str(each).lower() in names or array[each].attrs.get("axis") == axis), None
        )

    y, x = find(_ROWS, "Y"), find(_COLUMNS, "X")
    if y is None or x is None:
        if array.ndim not in (2, 3):
            raise ValueError(f"{name} has the dimensions {array.dims}. Name two of them y and x.")
        named = [
            each for each in array.dims if each == band_axis or str(each).lower() in ("band", "bands", *_WAVELENGTHS)
        ]
        band = named[0] if named else array.dims[axis_of(band_axis)] if array.ndim == 3 else "band"
        y, x = (each for each in array.dims if each != band)
        return y, x, band
    others = [each for each in array.dims if each not in (y, x) and array.sizes[each] > 1]
    if len(others) > 1 or others == ["time"]:
        raise ValueError(f"{name} has {others} besides {y} and {x}. Select one image, as with .isel(time=0).")
    return y, x, others[0] if others else "band"


def _grid_mapping(array: Any) -> str | None:
    stated = array.encoding.get("grid_mapping") or array.attrs.get("grid_mapping")
    return next((name for name in (stated, "spatial_ref", "crs") if name in array.coords), None)


def _crs(array: Any, mapping: str | None) -> Any:
    attributes = array[mapping].attrs if mapping else {}
    return attributes.get("crs_wkt") or attributes.get("spatial_ref") or array.attrs.get("crs")


def label(values: Floats, name: str, bands: str | None, hs: Labelled | None, ms: Labelled | None, place: Any) -> Any:
    """Gives [row, column, band] the fine image's coordinates, and the cube's bands and order of dimensions.

    bands is "spectral", another name for the third dimension, or None for a plane. place is the Result.
    """
    model = hs or ms
    assert model is not None
    grid = ms or model
    third = (hs.band if hs else "band") if bands == "spectral" else bands
    coordinates = _grid_coordinates(grid, ms is not None, place, values.shape)
    attributes = {"crs": grid.array.attrs["crs"]} if "crs" in grid.array.attrs else {}
    if bands == "spectral":
        if hs:
            coordinates.update({key: each.variable for key, each in hs.array.coords.items() if each.dims == (hs.band,)})
        if place.wavelengths is not None and not any(str(key).lower() in _WAVELENGTHS for key in coordinates):
            coordinates["wavelength"] = (third, place.wavelengths, {"units": "nm"})
    dated = ms if name == "ms_date" else hs
    if dated and bands == "spectral":
        coordinates.update({"time": dated.array["time"].variable} if "time" in dated.array.coords else {})
        attributes.update({"units": dated.array.attrs["units"]} if "units" in dated.array.attrs else {})

    dimensions = (grid.y, grid.x, third) if third else (grid.y, grid.x)
    array = sys.modules["xarray"].DataArray(
        values if third else values[..., 0], coordinates, dimensions, name, attributes
    )
    if grid.mapping:
        array.encoding["grid_mapping"] = grid.mapping
    roles = {model.y: grid.y, model.x: grid.x, model.band: third}
    array = array.isel(ms.flips) if ms else array
    return array.transpose(*(roles[each] for each in model.order if roles[each]), ...)


def _grid_coordinates(grid: Labelled, is_fine: bool, place: Any, shape: tuple[int, ...]) -> dict[str, Any]:
    coordinates: dict[str, Any] = {}
    transform = place.transform
    if is_fine:
        row, column, rows, columns = place.window
        cut = grid.array.isel({grid.y: slice(row, row + rows), grid.x: slice(column, column + columns)})
        coordinates = {
            key: each.variable for key, each in cut.coords.items() if each.dims and grid.band not in each.dims
        }
    if transform and transform[2] == transform[4] == 0:
        coordinates.setdefault(grid.y, transform[3] + transform[5] * (np.arange(shape[0]) + 0.5))
        coordinates.setdefault(grid.x, transform[0] + transform[1] * (np.arange(shape[1]) + 0.5))
    if grid.mapping:
        # The stored transform is the input's, before cutting. rioxarray prefers it for a rotated grid.
        mapping = coordinates[grid.mapping] = grid.array[grid.mapping].variable.copy()
        mapping.attrs = {key: value for key, value in mapping.attrs.items() if key != "GeoTransform"}
        if transform and not (is_fine and grid.flips):
            mapping.attrs["GeoTransform"] = " ".join(map(repr, transform))
    return coordinates
