"""What a user does with a download. The x64 command on this machine says what the others must give."""

import hashlib
import signal
import time

import numpy as np
import pytest

from conftest import ARM, ARTIFACTS, Command

KERNELS = ["KernelTests", "ConformanceTests", "Tests.Unmixing"]
SCENE = "scène d'été"
PAIR = ["--hs", f"{SCENE}/hs.img", "--ms", f"{SCENE}/ms.img", "--tile", "24", "--backend", "managed", "--threads", "2"]


def make_scene(native, folders, rows, columns):
    path = folders.mktemp("données à fondre")
    size = f"--rows {rows} --columns {columns} --band-count 24 --ms-band-count 5 --ratio 3"
    native(path, "simulate", "--output", SCENE, *size.split())
    native(path, "fuse", *PAIR, "--output", "native.img")
    return path


@pytest.fixture(scope="module")
def folder(native, tmp_path_factory):
    """Small, as qemu is about a hundred times slower than the machine."""
    return make_scene(native, tmp_path_factory, 120, 24)


@pytest.fixture(scope="module", params=["arm", "windows"])
def platform(request, native, folder, tmp_path_factory):
    """The command, its folder, and what it printed for a first fusion."""
    command = request.getfixturevalue(request.param)
    if request.param == "windows":  # Wine runs at full speed, and a run must last long enough to be interrupted.
        folder = make_scene(native, tmp_path_factory, 1440, 288)
    return command, folder, command(folder, "fuse", *PAIR, "--output", "fusionné.img")


def psnr(folder, name):
    truth, fused = (np.fromfile(folder / path, "<f4") for path in (f"{SCENE}/reference.img", name))
    return 10 * np.log10(truth.max() ** 2 / np.mean((fused - truth) ** 2))


def assert_scores_as_native(folder, name):
    assert psnr(folder, "native.img") > 30
    assert psnr(folder, name) == pytest.approx(psnr(folder, "native.img"), abs=0.05)


def test_every_archive_has_its_checksum():
    sums = dict(line.split()[::-1] for line in (ARTIFACTS / "dist/SHA256SUMS").read_text().splitlines())
    assert len(sums) == 3
    assert sums == {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in ARTIFACTS.glob("dist/fuvar-*")}


@pytest.mark.parametrize("processor, bits", [("Nehalem", 128), ("SandyBridge", 128), ("Haswell", 256)])
def test_an_older_processor_fuses_with_its_own_width(native, folder, processor, bits):
    old = Command(["qemu-x86_64", "-cpu", processor, *native.words])
    assert f"{bits} bits" in old(folder, "doctor")
    old(folder, "fuse", *PAIR, "--output", f"{processor}.img")
    assert_scores_as_native(folder, f"{processor}.img")


def test_a_processor_below_v2_is_refused_in_words(native, folder):
    assert "SSE4.2" in Command(["qemu-x86_64", "-cpu", "core2duo", *native.words])(folder, "doctor", status=1)


def test_this_processor_gets_its_full_width_unless_it_is_held_back(native, folder):
    with open("/proc/cpuinfo") as file:
        flags = file.read().split()
    assert f"{512 if 'avx512vl' in flags else 256 if 'avx2' in flags else 128} bits" in native(folder, "doctor")
    assert "128 bits" in Command(native.words, FUVAR_VECTOR_BITS="128")(folder, "doctor")
    assert "128, 256 or 512" in Command(native.words, FUVAR_VECTOR_BITS="64")(folder, "doctor", status=1)


def test_envi_goes_in_and_out_under_names_with_spaces_and_accents(platform, native):
    command, folder, printed = platform
    assert "fusionné.img (" in printed and " 24 bands)" in printed
    assert "Ψ" in command(folder, "fuse", "--help")
    assert "columns × 24 bands" in native(folder, "info", "fusionné.hdr")
    assert_scores_as_native(folder, "fusionné.img")


def test_an_interrupted_run_resumes_to_the_same_bytes(platform):
    command, folder, _ = platform
    words, journal = ["fuse", *PAIR, "--output", "repris.img", "--resume"], folder / "repris.img.resume"
    with command.start(folder, *words) as process:
        while process.poll() is None and not (journal.exists() and b'"progress"' in journal.read_bytes()):
            time.sleep(0.002)
        process.send_signal(signal.SIGINT)
        printed = process.communicate()[0]
    assert process.returncode == 130, printed
    assert "Resuming" in command(folder, *words)
    assert (folder / "repris.img").read_bytes() == (folder / "fusionné.img").read_bytes()
    assert not journal.exists()


def test_a_job_in_two_shards_gives_the_same_bytes(platform):
    command, folder, _ = platform
    job = ["--job", "tâche"]
    command(folder, "plan", *job, *PAIR, "--output", "assemblé.img")
    command(folder, "work", *job, "--shard", "2/2")
    command(folder, "work", *job, "--shard", "1/2")
    command(folder, "assemble", *job)
    assert (folder / "assemblé.img").read_bytes() == (folder / "fusionné.img").read_bytes()


def test_windows_expands_wildcards_itself(windows, folder):
    windows(folder, "fuse", "--hs", f"{SCENE}\\h*.img", "--ms", f"{SCENE}/m?.img", *PAIR[4:], "--output", "joker.img")
    assert_scores_as_native(folder, "joker.img")


def test_the_kernels_pass_their_tests_on_arm(tmp_path):
    printed = Command([*ARM, ARTIFACTS / "arm-tests/FuVar.TestRunner"])(tmp_path, *KERNELS)
    assert "Arm64: " in printed and " 0 failed" in printed
