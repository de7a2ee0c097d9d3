"""xarray objects in and out. The package does not depend on xarray: a caller who passes one has imported it."""

from __future__ import annotations

import importlib
import re
import sys
from typing import Any, Sequence

import numpy as np

from ._band_names import band_names
from ._cf import bands_of, crs_of, decoded, grid_mapping, labels_corners, metres_per_unit, stamps_of, time_axis
from ._images import Floats, Image, axis_of, to_cube
from ._masks import as_stored, is_quality_layer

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
        self.warnings: list[str] = []
        self._source = image.encoding.get("source")
        if isinstance(image, sys.modules["xarray"].Dataset):
            image = _from_dataset(image, name, self.warnings if decode else None)
        elif decode:
            image = decoded(image, name, self.warnings)
        self.y, self.x, self.band = _dimensions(image, name, band_axis)
        self.order = [dimension for dimension in image.dims if dimension in (self.y, self.x, self.band)]
        image = image.squeeze([dimension for dimension in image.dims if dimension not in self.order])
        image = image if self.band in image.dims else image.expand_dims(self.band)
        self.array = image.transpose(self.y, self.x, self.band)
        self.mapping = grid_mapping(image)
        self.crs = crs_of(image, self.mapping, self.y, self.x, self.warnings)
        self.flips = {
            dimension: slice(None, None, -1)
            for dimension, sign in ((self.y, -1), (self.x, 1))
            if (step := self._step(dimension)) and step * sign < 0
        }
        self.array = self.array.isel(self.flips)

    def to_image(self, *, needs_names: bool) -> Image:
        values = to_cube(self.array.values, self.name)
        good = self._per_band(_GOOD_BANDS)
        if good is not None and not good.all():
            values = np.where(good != 0, values, np.float32("nan"))
        needs_names = needs_names and (self.name == "ms" or self._wavelengths(None) is None)
        names = band_names(self.array, self._source, self.name, self.warnings) if needs_names else None
        time = next((stamp for stamp in stamps_of(self.array) if not stamp.startswith("NaT")), None)
        time = time or self.array.attrs.get("time_coverage_start")
        return Image(values, self.transform(), self.crs, self._wavelengths(names), self._per_band(_WIDTHS), names, time)

    def turned_like(self, mask: Any) -> Any:
        """A mask that is laid out as the caller's image is, as [row, column] or [row, column, band] of this one."""
        if not is_labelled(mask):
            order = [dimension for dimension in self.order if np.ndim(mask) == 3 or dimension != self.band]
            mask = sys.modules["xarray"].DataArray(np.asarray(mask), dims=order)
        mask = mask.squeeze([dimension for dimension in mask.dims if mask.sizes[dimension] == 1])
        return mask.transpose(self.y, self.x, ...).isel(self.flips).values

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

    def transform(self) -> Sequence[float] | None:
        down, across = self._step(self.y), self._step(self.x)
        if down and across:
            left, top = float(self.array[self.x][0]), float(self.array[self.y][0])
            to_edge = 0 if labels_corners(self.array, left, top, across) else 0.5
            unit = metres_per_unit(self.array[self.x])
            return [unit * term for term in (left - to_edge * across, across, 0, top - to_edge * down, 0, down)]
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


def _plane(centres: Any) -> tuple[float, float, float]:
    """A coordinate at the first corner, and its steps per column and per row."""
    across = (centres[0, -1] - centres[0, 0]) / (centres.shape[1] - 1)
    down = (centres[-1, 0] - centres[0, 0]) / (centres.shape[0] - 1)
    return centres[0, 0] - (across + down) / 2, across, down


def _from_dataset(dataset: Any, name: str, warnings: list[str] | None) -> Any:
    """Its one cube, or else its planes as bands. They are decoded if there is a list for the warnings."""
    small = [key for key, variable in dataset.data_vars.items() if variable.squeeze().ndim < 2]
    dataset = dataset.set_coords(small)
    cubes = [key for key, variable in dataset.data_vars.items() if variable.squeeze().ndim > 2]
    if len(cubes) > 1 or not dataset.data_vars:
        raise ValueError(f"{name} holds {len(cubes)} cubes. Pass one variable, of {list(dataset.data_vars)}.")
    keys, centres = (cubes, None) if cubes else bands_of(dict(dataset.data_vars), name)
    parts = {key: dataset[key] for key in keys}
    if warnings is not None:
        parts = {
            key: as_stored(part) if is_quality_layer(key) else decoded(part, name, warnings)
            for key, part in parts.items()
        }
    array = parts[cubes[0]] if cubes else sys.modules["xarray"].Dataset(parts).squeeze(drop=True).to_array("band")
    first = next(iter(parts.values())).attrs
    of_grid = {key: first[key] for key in ("crs", "transform", "grid_mapping") if key in first}
    array.attrs = {**dataset.attrs, **of_grid, **array.attrs, **({"wavelength": centres} if centres else {})}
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
    if len(others) > 1 or others == [time_axis(array)]:
        raise ValueError(f"{name} has {others} besides {y} and {x}. Select one image, as with {name}_time or .isel.")
    return y, x, others[0] if others else "band"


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
    if ms and "transform" in ms.array.attrs and place.transform:
        left, across, row_step, top, column_step, down = place.transform
        attributes["transform"] = (across, row_step, left, column_step, down, top)
    if bands == "spectral":
        if hs:
            chosen = hs.array.isel({hs.band: np.array(place.bands) - 1}) if place.bands else hs.array
            coordinates.update({key: each.variable for key, each in chosen.coords.items() if each.dims == (hs.band,)})
        if place.wavelengths is not None and "wavelength" not in coordinates:
            coordinates["wavelength"] = (third, place.wavelengths, {"units": "nm"})
    dated = ms if name == "ms_date" else hs
    if dated and bands == "spectral":
        coordinates.update({"time": dated.array["time"].variable} if "time" in dated.array.coords else {})
        attributes.update({"units": dated.array.attrs["units"]} if "units" in dated.array.attrs else {})

    dimensions = (grid.y, grid.x, third) if third else (grid.y, grid.x)
    needs_selector = "wavelength" in coordinates and third != "wavelength"
    module = importlib.import_module("._spectra", __package__) if needs_selector else sys.modules["xarray"]
    array = module.DataArray(values if third else values[..., 0], coordinates, dimensions, name, attributes)
    if grid.mapping:
        array.encoding["grid_mapping"] = grid.mapping
    roles = {model.y: grid.y, model.x: grid.x, model.band: third}
    array = array.isel(ms.flips) if ms else array
    array = array.transpose(*(roles[each] for each in model.order if roles[each]), ...)
    array.encoding["_FillValue"] = np.float32("nan")
    return array


def _grid_coordinates(grid: Labelled, is_fine: bool, place: Any, shape: tuple[int, ...]) -> dict[str, Any]:
    coordinates: dict[str, Any] = {}
    transform = place.transform
    if is_fine:
        row, column, rows, columns = place._shown
        cut = grid.array.isel({grid.y: slice(row, row + rows), grid.x: slice(column, column + columns)})
        coordinates = {
            key: each.variable for key, each in cut.coords.items() if each.dims and grid.band not in each.dims
        }
    if transform and transform[2] == transform[4] == 0:
        coordinates.setdefault(grid.y, transform[3] + transform[5] * (np.arange(shape[0]) + 0.5))
        coordinates.setdefault(grid.x, transform[0] + transform[1] * (np.arange(shape[1]) + 0.5))
    if "epsg" in grid.array.coords:
        coordinates["epsg"] = grid.array["epsg"].variable
    if grid.mapping:
        # The stored transform is the input's, before cutting. rioxarray prefers it for a rotated grid.
        mapping = coordinates[grid.mapping] = grid.array[grid.mapping].variable.copy()
        mapping.attrs = {key: value for key, value in mapping.attrs.items() if key != "GeoTransform"}
        if transform and not (is_fine and grid.flips):
            mapping.attrs["GeoTransform"] = " ".join(map(repr, transform))
    return coordinates
