import importlib.metadata
import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import rasterio

import fuvar
from conftest import CHECKOUT, command, psnr
from fuvar._options import AssessOptions, FileOptions


def test_the_wheel_holds_its_library_and_needs_only_numpy():
    folder = Path(fuvar.__file__).parent
    assert CHECKOUT not in folder.parents and (folder / "libfuvar.so").is_file() and (folder / "py.typed").is_file()
    assert [re.match(r"\w+", name)[0] for name in importlib.metadata.requires("fuvar")] == ["numpy"]
    assert fuvar.__version__ == importlib.metadata.version("fuvar")
    subprocess.run([sys.executable, "-c", "import fuvar, sys; assert 'xarray' not in sys.modules"], check=True)


@pytest.mark.parametrize(
    "name, options, others",
    [
        ("fuse", FileOptions, {"hs", "ms", "output", "manifest"}),
        ("assess", AssessOptions, {"hs", "ms", "json"}),
    ],
)
def test_every_flag_of_the_command_is_a_typed_keyword(name, options, others):
    flags = {flag.replace("-", "_") for flag in re.findall(r"^  (?:-\S+, )*--([\w-]+)", command(name, "--help"), re.M)}
    of_the_terminal = {"help", "verbose", "json_messages", "cancel_on_eof"}
    assert len(flags) > 20 and flags - others - of_the_terminal - set(options.__annotations__) == set()


def test_a_type_checker_sees_the_types(tmp_path):
    (tmp_path / "user.py").write_text(
        "import fuvar, numpy as np\n"
        "result = fuvar.fuse(np.ones(1), np.ones(1), method='guided', response='sentinel-2a')\n"
        "notes: list[str] = result.notes\n"
        "fuvar.fuse_files('a', ['b'], 'c', threads='two')\n"
    )
    done = subprocess.run(
        [sys.executable, "-m", "mypy", "--enable-incomplete-feature=Unpack", "--cache-dir", os.devnull, "user.py"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert re.findall(r"user.py:(\d+): error", done.stdout) == ["4"], done.stdout + done.stderr


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manual_s_examples_run(scene, page, tmp_path, monkeypatch):
    shutil.copy(scene.hs_tif, tmp_path / "enmap.tif")
    shutil.copy(scene.ms_tif, tmp_path / "sentinel2.tif")
    monkeypatch.chdir(tmp_path)
    names = {"hs": scene.hs, "ms": scene.ms}
    for example in re.findall(r"```python\n(.*?)```", (CHECKOUT / page).read_text(), re.S):
        exec(example, names)
    with rasterio.open("fused.tif") as file:
        assert psnr(file.read().transpose(1, 2, 0), scene.truth) > 35


@pytest.mark.skipif(
    platform.machine() != "x86_64" or os.environ.get("FUVAR_INSTRUCTION_SET", "all") != "all",
    reason="The wheel is not one for every level of x86-64.",
)
def test_the_sample_runs_on_a_processor_without_avx(tmp_path):
    shutil.copy(CHECKOUT / "samples/python/fuse.py", tmp_path)

    # These would hold NumPy's own BLAS to this machine's processor.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")}
    subprocess.run(
        ["qemu-x86_64", "-cpu", "Nehalem", sys.executable, tmp_path / "fuse.py"], env=environment, check=True
    )


@pytest.mark.parametrize("carrier", ["rasterio", "conda", "nothing"])
def test_the_environment_s_gdal_is_used_or_the_error_says_what_to_install(scene, tmp_path, carrier):
    """The environments are imitations, each with a copy of the system's GDAL where its own would lie."""
    system = re.search(r"/\S*/libgdal\.so\S*", Path("/proc/self/maps").read_text())[0]
    own = tmp_path / ("rasterio.libs/libgdal-1a2b3c4d.so.32.3.6.2" if carrier == "rasterio" else "lib/libgdal.so.32")
    own.parent.mkdir()
    shutil.copy(system, own)
    if carrier == "rasterio":
        (tmp_path / "rasterio").mkdir()
        (tmp_path / "rasterio/__init__.py").write_text("from contextlib import nullcontext as Env\n")
    else:
        (tmp_path / "conda-meta").mkdir()
    program = (
        "import sys, fuvar; sys.base_prefix = '.'; fuvar.fuse_files(*sys.argv[1:], 'fused.tif', method='guided');"
        "print(open('/proc/self/maps').read())"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, scene.hs_tif, scene.ms_tif], cwd=tmp_path, capture_output=True, text=True,
        env={**os.environ, **({"FUVAR_GDAL_LIBRARY": "/none"} if carrier == "nothing" else {})})
    if carrier == "nothing":
        assert "pip install rasterio" in done.stderr
    else:
        assert str(own) in done.stdout and system not in done.stdout, done.stderr
