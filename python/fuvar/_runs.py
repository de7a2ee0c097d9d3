"""The three functions."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, overload

from numpy.typing import NDArray

from ._calls import Progress
from ._images import Floats
from ._library import library
from ._options import ArrayOptions, AssessOptions, File, FileOptions, Files, given, is_path, to_settings
from ._pair import take_pair
from ._results import Assessment, Result, Run
from ._workspace import Workspace

if TYPE_CHECKING:
    from typing_extensions import Unpack


@overload
def fuse(
    hs: NDArray[Any],
    ms: NDArray[Any],
    *,
    progress: Progress | None = None,
    **options: Unpack[ArrayOptions],
) -> Result[Floats]:
    ...


@overload
def fuse(hs: Any, ms: Any, *, progress: Progress | None = None, **options: Unpack[ArrayOptions]) -> Result[Any]:
    ...


def fuse(hs: Any, ms: Any, *, progress: Progress | None = None, **options: Unpack[ArrayOptions]) -> Result[Any]:
    """Fuses two images in memory, and returns the products as the same kind of array.

    hs, ms: arrays or masked arrays as [row, column, band], unless band_axis says otherwise, or xarray objects.
    options: the flags of `fuvar fuse`, with underscores, such as response="sentinel-2a" or method="guided".
        Arrays can stand in for files: response, psf, endmembers, wavelengths, hs_mask and ms_mask.
    progress: takes the Stage, the count done and the total. A true result or an exception cancels.

    Bad input raises ValueError. A reason to distrust the result is issued as a FuVarWarning.
    """
    flags = given(options)
    for name in flags.keys() & (FileOptions.__optional_keys__ - ArrayOptions.__optional_keys__ | {"output"}):
        raise ValueError(f"fuse writes no file, and takes no {name}. Use the result's save, or fuse_files.")
    problem, form = take_pair(hs, ms, flags)
    workspace = Workspace()
    workspace._run(library.fuvar_run, to_settings(flags), problem, progress, form.warnings)
    return Result(workspace, form)


def fuse_files(
    hs: Files,
    ms: Files,
    output: File,
    *,
    progress: Progress | None = None,
    **options: Unpack[FileOptions],
) -> Run:
    """Does what `fuvar fuse` does, on a scene of any size. The outputs appear whole at the end, or not at all.

    hs, ms: a file, a delivered product or a list of files. options and progress are as for fuse, and also name the
    other outputs, such as abundances="a.tif". Ctrl-C stops the run; with resume=True, the next call continues it.
    """
    if not is_path(output) or output == "":
        raise ValueError(f"output must name the fused cube's file, and is {output!r}.")
    settings = to_settings({**given(options), "hs": hs, "ms": ms, "output": output})
    with Workspace() as workspace:
        workspace._run(library.fuvar_run, settings, None, progress)
        return Run(workspace)


def assess(hs: Any, ms: Any, *, progress: Progress | None = None, **options: Unpack[AssessOptions]) -> Assessment:
    """Does what `fuvar assess` does: judges a pair without a reference, in seconds at any size.

    hs and ms are both files or both arrays. output names a page to write; the other options are as for fuse.
    """
    flags = given(options)
    warnings: list[str] = []
    if is_path(hs) and is_path(ms):
        problem, flags = None, {**flags, "hs": hs, "ms": ms}
    else:
        problem, form = take_pair(hs, ms, flags)
        warnings = form.warnings
    with Workspace() as workspace:
        workspace._run(library.fuvar_assess, to_settings(flags), problem, progress, warnings)
        return Assessment(workspace)
