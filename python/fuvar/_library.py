"""libfuvar.so, and the types of fuvar.h."""

import ctypes
import enum
import os
from ctypes import POINTER, c_char_p, c_double, c_int32, c_int64, c_size_t, c_void_p
from pathlib import Path

from ._errors import error_of

Method = enum.IntEnum("Method", "FUVAR FUVAR_PAPER GUIDED HYSURE CNMF GLP_HS", start=0)
Product = enum.IntEnum("Product", {"FUSED": 0, "MULTISPECTRAL_DATE": 1, "ABUNDANCES": 2, "CHANGE": 3, "UNCERTAINTY": 5})
Table = enum.IntEnum("Table", "ENDMEMBERS SCALING RESPONSE PSF HISTORY GEOMETRY WINDOW TRANSFORM WAVELENGTHS", start=0)
Stage = enum.IntEnum("Stage", "SURVEYING FITTING SOLVING COMPRESSING", start=0)
Text = enum.IntEnum("Text", "NOTES WARNINGS REPORT PAGE", start=0)

BAND_SEQUENTIAL, PIXEL_INTERLEAVED = 0, 1
WEIGHTS = ("tolerance", "lambda_a", "lambda_1", "lambda_2", "anchor", "rho", "max_shift")

CProgress = ctypes.CFUNCTYPE(c_int32, c_void_p, c_int32, c_int64, c_int64)


class COptions(ctypes.Structure):
    _fields_ = [
        ("size", c_size_t),
        ("method", c_int32),
        ("threads", c_int32),
        ("max_memory_bytes", c_int64),
        ("backend", c_char_p),
        ("tile_size", c_int32),
        ("seed", c_int32),
        ("endmember_count", c_int32),
        ("outer_iterations", c_int32),
        ("inner_iterations", c_int32),
        ("total_variation", c_int32),
        *((name, POINTER(c_double)) for name in WEIGHTS),
        ("no_screening", c_int64),
    ]


class CImage(ctypes.Structure):
    _fields_ = [("values", c_void_p), ("count", c_size_t), ("shape", c_int32 * 3), ("layout", c_int32)]


class CNumbers(ctypes.Structure):
    _fields_ = [("values", c_void_p), ("count", c_size_t)]


class CGrid(ctypes.Structure):
    _fields_ = [("transform", c_double * 6), ("crs", c_char_p)]


class CProblem(ctypes.Structure):
    _fields_ = [
        ("size", c_size_t),
        ("hyperspectral", CImage),
        ("multispectral", CImage),
        ("geometry", POINTER(c_double)),
        ("response", CNumbers),
        ("wavelengths", CNumbers),
        ("endmembers", CNumbers),
        ("psf_gaussian", POINTER(c_double)),
        ("psf_weights", CNumbers),
        ("psf_shape", c_int32 * 2),
        ("sources", c_void_p * 4),
        ("response_name", c_char_p),
        ("widths", CNumbers),
        ("band_names", POINTER(c_char_p)),
        ("band_resolutions", CNumbers),
        ("positions", CImage),
        ("cut_to_coverage", c_int64),
        ("hyperspectral_grid", POINTER(CGrid)),
        ("multispectral_grid", POINTER(CGrid)),
        ("hyperspectral_time", c_char_p),
        ("multispectral_time", c_char_p),
    ]


def _load() -> ctypes.CDLL:
    """FUVAR_LIBRARY's, or the wheel's own, or the one that is built in a checkout."""
    here = Path(__file__).resolve().parent
    own = here / "libfuvar.so"
    path = os.environ.get("FUVAR_LIBRARY") or (own if own.exists() else here / "../../artifacts/capi/libfuvar.so")
    try:
        loaded = ctypes.CDLL(str(path))
    except OSError as error:
        raise ImportError(f"{error}. Install the wheel that ./build.sh wheel makes, or run ./build.sh capi.") from error
    loaded.fuvar_last_error.restype = loaded.fuvar_version.restype = c_char_p
    return loaded


library = _load()


def check(status: int) -> None:
    """Call this on the thread that got the status."""
    if status != 0:
        raise error_of(status, library.fuvar_last_error().decode())


def encode(text: "str | os.PathLike[str]") -> bytes:
    """C would end the text at a zero, and so take another file than the one that was named."""
    if "\0" in os.fspath(text):
        raise ValueError(f"{text!r} holds a null character.")
    return os.fspath(text).encode()


def strings(texts: "list[str]") -> "ctypes.Array[c_char_p]":
    """An array that ends in NULL."""
    return (c_char_p * (len(texts) + 1))(*map(encode, texts))
