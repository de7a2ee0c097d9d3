import json
import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import fuvar
from conftest import MS_BANDS, SIDE, command, write_tiff


def test_it_writes_the_command_s_bytes(scene, tmp_path):
    bands = [
        write_tiff(tmp_path / f"{name}, é.tif", scene.ms[..., [band]], 10, [name]) for band, name in enumerate(MS_BANDS)
    ]
    command(
        "fuse",
        "--hs",
        scene.hs_tif,
        "--ms",
        *bands,
        "--response",
        "sentinel-2a",
        "--output-type",
        "int16",
        "--output",
        tmp_path / "command.img",
        "--abundances",
        tmp_path / "command-a.img",
    )
    run = fuvar.fuse_files(
        scene.hs_tif,
        bands,
        tmp_path / "python.img",
        response="sentinel-2a",
        output_type="int16",
        abundances=tmp_path / "python-a.img",
        overwrite=False,
    )
    for suffix in (".img", "-a.img"):
        assert (tmp_path / f"python{suffix}").read_bytes() == (tmp_path / f"command{suffix}").read_bytes()
    assert run.report["outputs"][0]["rows"] == SIDE and run.window == (0, 0, SIDE, SIDE) and run.notes


def test_errors_name_keywords_and_leave_the_output_alone(scene, tmp_path):
    output = tmp_path / "--overwrite.img"
    output.write_text("mine")
    with pytest.raises(ValueError, match=r"/--overwrite\.img.* overwrite\b"):
        fuvar.fuse_files(scene.hs_tif, scene.ms_tif, output)
    with pytest.raises(ValueError, match="absent.tif"):
        fuvar.fuse_files(tmp_path / "absent.tif", scene.ms_tif, output, overwrite=True)
    for nothing in ("", None):
        with pytest.raises(ValueError, match="output"):
            fuvar.fuse_files(scene.hs_tif, scene.ms_tif, nothing)
    with pytest.raises(ValueError, match="response"):
        fuvar.fuse_files(scene.hs_tif, scene.ms_tif, output, overwrite=True, response=np.ones((4, 100)))
    assert output.read_text() == "mine" and os.listdir(tmp_path) == [output.name]


def test_a_host_s_rasterio_keeps_its_gdal_settings(scene, tmp_path):
    def cache_after(code):
        program = f"import sys, rasterio, fuvar; {code}; print(rasterio.env.get_gdal_config('GDAL_CACHEMAX'))"
        files = scene.hs_tif, scene.ms_tif, tmp_path / "f.img"
        return int(subprocess.check_output([sys.executable, "-c", program, *files]))

    assert cache_after("fuvar.fuse_files(*sys.argv[1:])") == cache_after("pass")


def test_progress_is_heard_on_the_calling_thread(scene, tmp_path):
    heard = []
    fuvar.fuse_files(
        scene.hs_tif,
        scene.ms_tif,
        tmp_path / "f.img",
        tile=24,
        progress=lambda *report: heard.append((threading.current_thread(), *report)),
    )
    assert {each[0] for each in heard} == {threading.current_thread()}
    assert heard[-1][1:] == (fuvar.Stage.SOLVING, SIDE * SIDE, SIDE * SIDE)


def test_a_run_that_progress_ends_resumes_to_the_same_bytes(scene, tmp_path):
    def fail(stage, completed, total):
        if stage == fuvar.Stage.SOLVING and completed > total / 2:
            raise ZeroDivisionError

    pair, options = (scene.hs_tif, scene.ms_tif), {"tile": 24, "resume": True}
    with pytest.raises(ZeroDivisionError):
        fuvar.fuse_files(*pair, tmp_path / "resumed.img", progress=fail, **options)
    assert not (tmp_path / "resumed.img").exists()
    assert any("Resuming" in note for note in fuvar.fuse_files(*pair, tmp_path / "resumed.img", **options).notes)
    fuvar.fuse_files(*pair, tmp_path / "whole.img", **options)
    assert (tmp_path / "resumed.img").read_bytes() == (tmp_path / "whole.img").read_bytes()


def test_ctrl_c_ends_a_run_that_has_no_callback_and_leaves_nothing(scene, tmp_path):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    alarm = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    try:
        with pytest.raises(KeyboardInterrupt):
            alarm.start()
            fuvar.fuse_files(
                scene.hs_tif,
                scene.ms_tif,
                tmp_path / "f.img",
                method="fuvar-paper",
                tolerance=0,
                outer_iterations=1000,
                inner_iterations=1000,
            )
    finally:
        alarm.cancel()
        signal.signal(signal.SIGINT, before)
    assert os.listdir(tmp_path) == []


def test_assess_gives_the_command_s_verdict_for_files_and_arrays(scene, tmp_path):
    expected = json.loads(command("assess", "--hs", scene.hs_tif, "--ms", scene.ms_tif, "--json"))
    assessment = fuvar.assess(scene.hs_tif, scene.ms_tif, output=tmp_path / "page.html")
    assert assessment.matches is True and assessment.gain_db == expected["gainDb"] > 0
    assert assessment.verdict == expected["verdict"] and "<html" in (tmp_path / "page.html").read_text()
    assert fuvar.assess(scene.hs, scene.ms).gain_db == pytest.approx(assessment.gain_db, abs=0.5)


def test_assess_says_when_images_do_not_match(scene):
    with pytest.warns(fuvar.FuVarWarning, match="do not match"):
        assert fuvar.assess(scene.hs, np.random.default_rng(1).random(scene.ms.shape)).matches is False
