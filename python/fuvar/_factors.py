"""Factor files: cubes that a fusion stored as a .vrt."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from ._calls import Progress
from ._options import ExpandOptions, File, PartOptions, given, is_path, to_settings
from ._workspace import Workspace

if TYPE_CHECKING:
    from typing_extensions import Unpack


def open_factors(factors: File, **options: Unpack[PartOptions]) -> Any:
    """Opens a factor file as an xarray DataArray of [band, y, x], with its wavelengths and its place on the map.

    Only the pixels and bands that are used are read and expanded. Nodata is NaN. This needs xarray, but not dask.
    """
    return importlib.import_module("._factor_array", __package__).open_array(factors, to_settings(given(options)))


def expand(factors: File, output: File, *, progress: Progress | None = None, **options: Unpack[ExpandOptions]) -> None:
    """Does what `fuvar expand` does: writes a factor file's cube, or a part of it, as .tif or .img."""
    if not is_path(output) or output == "":
        raise ValueError(f"output must name the cube's file, and is {output!r}.")
    with Workspace() as workspace:
        workspace._expand(factors, to_settings({**given(options), "output": output}), progress)
