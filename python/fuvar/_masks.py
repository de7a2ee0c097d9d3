"""Masks that are arrays, read by the rules that the command has for files."""

from __future__ import annotations

import re
from typing import Any, Callable

import numpy as np

FILLS = ("_FillValue", "missing_value", "nodata")

# What warping leaves around a layer.
_NOT_CLASSES = (255, 65535)

# The layers in which clear ground is not 0: the values and the bits that mark a pixel, and whether the numbers that
# an array holds can be such a layer's.
_KNOWN_LAYERS: dict[str, tuple[Any, Any, Callable[[Any], Any]]] = {
    "scl": (
        [0, 1, 3, 8, 9, 10], None,
        lambda held: ((held <= 11) | np.isin(held, _NOT_CLASSES)).all() and np.isin(held, (2, 4, 5, 6, 7, 11)).any(),
    ),
    "qa_pixel": (None, [0, 1, 2, 3, 4], lambda held: ((held > 255) & (held < 65535)).any()),
    "fmask": (None, [0, 1, 2, 3], lambda held: (held <= 255).all() and ((held > 5) & (held < 255)).any()),
    "qa60": (None, [10, 11], lambda held: (held % 1024 == 0).all()),
}
_KNOWN_NAME = re.compile(rf"(?<![a-z0-9])({'|'.join(_KNOWN_LAYERS)})(?![a-z0-9])")


def is_quality_layer(name: object) -> bool:
    return _KNOWN_NAME.search(str(name).lower()) is not None


def as_stored(mask: Any) -> Any:
    """An xarray mask often declares its clear value as nodata, which the reader has turned into NaN."""
    fill = next((mask.encoding[key] for key in FILLS if mask.encoding.get(key) is not None), None)
    return mask if fill is None else mask.fillna(fill)


def marks_of(classes: Any, layer: object, values: Any, bits: Any) -> Any:
    """True where a pixel is left out. With no rule and no known name, that is all but 0, and so NaN too."""
    known = _KNOWN_NAME.search(str(layer).lower())
    if values is None and bits is None:
        if not known:
            return classes != 0
        values, bits, fits = _KNOWN_LAYERS[known[1]]
        held = np.unique(classes[~np.isnan(classes)]).astype(float)
        if (held % 1).any() or not fits(held):
            # A mask that was derived from a layer often keeps its name.
            if np.setdiff1d(held, (0, *_NOT_CLASSES)).size <= 1:
                return classes != 0
            raise ValueError(f"The mask {layer} is named as a quality layer, but holds other numbers. Give its values.")
    marked = np.isin(classes, [] if values is None else values)
    for bit in np.atleast_1d([] if bits is None else bits):
        marked |= (np.nan_to_num(classes).astype(np.int64) >> bit) & 1 == 1
    return marked


def on_grid(marked: Any, own: Any, wanted: Any, shape: tuple[int, ...], name: str) -> Any:
    """Takes [row, column, band] from one upright transform to another. Ground beyond the mask is not marked."""
    rows = np.floor((wanted[3] + wanted[5] * (np.arange(shape[0]) + 0.5) - own[3]) / own[5]).astype(int)
    columns = np.floor((wanted[0] + wanted[1] * (np.arange(shape[1]) + 0.5) - own[0]) / own[1]).astype(int)
    inside = np.outer((rows >= 0) & (rows < marked.shape[0]), (columns >= 0) & (columns < marked.shape[1]))
    if not inside.any():
        raise ValueError(f"{name}_mask does not overlap {name}.")
    return marked.take(rows, 0, mode="clip").take(columns, 1, mode="clip") & inside[..., None]
