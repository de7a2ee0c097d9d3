"""The names of the bands that are left of a file. Choosing or reordering bands leaves rioxarray's long_name whole."""

from __future__ import annotations

import os
import sys
from typing import Any, Sequence

import numpy as np

_PIXELS_COMPARED = 16


def band_names(array: Any, source: Any, name: str, warnings: list[str]) -> Sequence[str] | None:
    """array is [row, column, band], and source the file that it was read from, if that is known."""
    band = array.dims[2]
    labels, described = array[band].values, array.attrs.get("long_name")
    if labels.dtype.kind in "OUS":
        return list(labels.astype(str))
    if not isinstance(described, (list, tuple)):
        return None
    names = [str(each or "") for each in described]
    is_numbered = band in array.coords and labels.dtype.kind in "iu" and 1 <= labels.min() <= labels.max() <= len(names)

    # The numbers say which bands remain. But 1, 2, 3 may be the first three, or any three that were numbered anew.
    if is_numbered and not np.array_equal(labels, np.arange(labels.size) + 1):
        return [names[number - 1] for number in labels]
    if len(names) == labels.size:
        return names
    if (found := _find_in_file(array, source, len(names))) is not None:
        return [names[index] for index in found]
    if any(names):
        warnings.append(
            f"{name} has {labels.size} bands and a long_name for {len(names)}, and nothing says which remain, so "
            "their names and any wavelengths in them were not used. Label the bands before you choose among them, "
            "or cut long_name down too. [band-names-unknown]"
        )
    return None


def _find_in_file(array: Any, source: Any, count: int) -> list[int] | None:
    """Each band's index in the file, by its values in a few pixels."""
    rasterio, (y, x, _) = sys.modules.get("rasterio"), array.dims
    if not (rasterio and isinstance(source, str) and os.path.isfile(source) and {y, x} <= set(array.coords)):
        return None
    rows, columns = (np.linspace(0, size - 1, _PIXELS_COMPARED).astype(int) for size in array.shape[:2])
    try:
        with rasterio.open(source) as file:
            stored = np.array(list(file.sample(zip(array[x].values[columns], array[y].values[rows]))), float)
            scaled = stored * file.scales + file.offsets
    except OSError:
        return None
    found: list[int] = []
    for index, own in enumerate(array.values[rows, columns].T[..., None]):
        same = np.isclose(own, stored, rtol=1e-6, atol=0) | np.isclose(own, scaled, rtol=1e-5) | np.isnan(own)
        matches = np.flatnonzero(same.all(axis=0)).tolist()

        # Empty bands match each other, and are taken to follow the band before.
        following = found[-1] + 1 if found else index
        if stored.shape[1] != count or (len(matches) != 1 and following not in matches):
            return None
        found.append(matches[0] if len(matches) == 1 else following)
    return found
