"""The keywords, which are the command's flags. The library checks them; they are listed here for type checkers."""

from __future__ import annotations

import datetime
import enum
import os
from typing import Any, Literal, Mapping, Sequence, TypedDict, Union

import numpy as np
from numpy.typing import ArrayLike

from ._library import Method

File = Union[str, "os.PathLike[str]"]
Files = Union[File, Sequence[File]]
Axis = Union[int, str]
MethodName = Union[Method, Literal["fuvar", "fuvar-paper", "guided", "hysure", "cnmf", "glp-hs"]]

# Other lists are one value with commas, and a file's name may hold a comma.
_FILE_LISTS = ("hs", "ms", "hs_mask", "ms_mask")


class _Options(TypedDict, total=False):
    response: File | ArrayLike | None
    psf: File | ArrayLike | None
    wavelengths: File | ArrayLike | None
    endmembers: File | ArrayLike | None
    hs_bands: str | Sequence[int] | None
    ms_bands: str | Sequence[str] | None
    ms_resolutions: str | ArrayLike | None
    hs_groups: str | Sequence[int] | None
    ratio: float | str | None
    ignore_georeferencing: bool
    max_shift: float | None
    no_screening: bool
    no_auto_masks: bool

    hs_mask: Files | ArrayLike | None
    hs_mask_values: str | Sequence[int] | None
    hs_mask_bits: str | Sequence[int] | None
    hs_time: str | datetime.date | None
    hs_scale: float | None
    hs_offset: float | None
    hs_nodata: float | None
    hs_band_axis: Axis | None
    ms_mask: Files | ArrayLike | None
    ms_mask_values: str | Sequence[int] | None
    ms_mask_bits: str | Sequence[int] | None
    ms_time: str | datetime.date | None
    ms_scale: float | None
    ms_offset: float | None
    ms_nodata: float | None
    ms_band_axis: Axis | None

    method: MethodName | None
    endmember_count: int | None
    lambda_a: float | None
    lambda_1: float | None
    lambda_2: float | None
    anchor: float | None
    rho: float | None
    tv: Literal["l21", "l1"] | None
    outer_iterations: int | None
    inner_iterations: int | None
    tolerance: float | None
    seed: int | None
    tile: int | None

    backend: Literal["auto", "managed", "openblas", "mkl"] | None
    threads: int | None
    max_memory: int | str | None
    profile: bool


class PartOptions(TypedDict, total=False):
    area: File | Sequence[float] | None
    area_crs: str | None
    output_bands: str | Sequence[int] | None


class _ArrayOptions(_Options, total=False):
    band_axis: Axis | None
    widths: ArrayLike | None
    geometry: Sequence[float] | None
    hs_transform: Any
    hs_crs: Any
    ms_transform: Any
    ms_crs: Any


class ArrayOptions(_ArrayOptions, PartOptions, total=False):
    pass


class _StorageOptions(TypedDict, total=False):
    output_type: Literal["float32", "int16"] | None
    output_scale: float | None
    compress: Literal["none", "deflate", "zstd"] | None
    overviews: bool
    cog: bool
    overwrite: bool


class SaveOptions(_StorageOptions, total=False):
    ms_date_output: File | None
    abundances: File | None
    change_map: File | None
    uncertainty: File | None
    endmembers_output: File | None
    scaling: File | None
    report: File | None


class ExpandOptions(PartOptions, _StorageOptions, total=False):
    threads: int | None


class FileOptions(_Options, PartOptions, SaveOptions, total=False):
    points: File | None
    resume: bool


class AssessOptions(_ArrayOptions, total=False):
    methods: Sequence[MethodName] | str | None
    output: File | None
    overwrite: bool


def is_path(value: object) -> bool:
    """A word or a file's name, or a list of them: what the library can read for itself."""
    if isinstance(value, (list, tuple)):
        return len(value) > 0 and all(isinstance(each, (str, os.PathLike)) for each in value)
    return isinstance(value, (str, os.PathLike))


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    """None stands for a keyword that was left out."""
    return {name: value for name, value in options.items() if value is not None}


def to_settings(options: Mapping[str, Any]) -> list[str]:
    """The settings of fuvar_run."""
    settings = []
    for name, value in options.items():
        if name in ("response", "psf", "wavelengths", "endmembers", *_FILE_LISTS) and not is_path(value):
            if name != "psf" or not isinstance(value, (int, float)):
                raise ValueError(f"Here {name} must name a file. Arrays can stand in only when hs and ms are arrays.")
            value = f"gaussian:{value}"
        if name.endswith("_band_axis") and isinstance(value, int) and -3 <= value <= 2:
            value = ("first", "middle", "last")[value]
        words = (
            [_word(each) for each in value] if isinstance(value, (list, tuple, range, np.ndarray)) else [_word(value)]
        )
        settings += [f"{name}={word}" for word in (words if name in _FILE_LISTS else [",".join(words)])]
    return settings


def _word(value: Any) -> str:
    if isinstance(value, enum.Enum):
        return value.name.lower().replace("_", "-")
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    return os.fsdecode(value) if isinstance(value, (os.PathLike, bytes)) else str(value)
