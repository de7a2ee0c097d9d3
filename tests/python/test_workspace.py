"""The interface of release 1.0, when it was one file to copy."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fuvar
from conftest import BANDS, MS_BANDS, WAVELENGTHS, assert_same, psnr


def fuse(hs, ms, **keywords):
    with fuvar.Workspace(method=fuvar.Method.FUVAR, threads=1, endmember_count=3, tolerance=0) as workspace:
        assert workspace.fuse(hs, ms, **keywords) is None
        assert workspace.table(fuvar.Table.SCALING).shape == (3, BANDS)
        return workspace.product(fuvar.Product.FUSED)


def test_threads_fuse_side_by_side_to_the_same_bits(scene):
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(fuse, [scene.hs, np.asfortranarray(scene.hs, np.float64)], [scene.ms] * 2)
    assert psnr(first, scene.truth) > 35
    assert_same(first, second)


def test_a_masked_array_is_masked_here_too(scene):
    hidden = np.zeros(scene.ms.shape, bool)
    hidden[10:30] = True
    assert_same(
        fuse(scene.hs, np.ma.masked_array(np.where(hidden, 0.5, scene.ms), hidden)),
        fuse(scene.hs, np.where(hidden, np.nan, scene.ms)),
    )


def test_it_takes_a_preset_a_geometry_and_resolutions(scene):
    fused = fuse(
        scene.hs,
        scene.ms[4:],
        response="sentinel-2a",
        wavelengths=WAVELENGTHS,
        ms_bands=MS_BANDS,
        geometry=fuvar.Geometry(4, 4, -4, 0),
        ms_resolutions=[1, 1, 1, 1],
    )
    assert psnr(fused, scene.truth[4:]) > 35


def test_failures_keep_their_types_and_statuses(scene):
    with pytest.raises(fuvar.FuVarError) as cancelled:
        fuse(scene.hs, scene.ms, progress=lambda stage, completed, total: True)
    with pytest.raises(fuvar.FuVarError) as refused:
        fuvar.Workspace(threads=-1)
    assert (cancelled.value.status, refused.value.status) == (fuvar.CANCELLED, 2)
    with pytest.raises(TypeError, match="colour"):
        fuvar.Workspace(colour=1)


def test_a_product_too_large_for_one_read_is_read_in_windows(scene, monkeypatch):
    whole = fuse(scene.hs, scene.ms)
    monkeypatch.setattr("fuvar._workspace._LARGEST_READ", whole.size // 5)
    assert_same(fuse(scene.hs, scene.ms), whole)
