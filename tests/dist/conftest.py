"""The archives of ./build.sh dist, unpacked, and the emulators that run them."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ARTIFACTS = Path(__file__).resolve().parents[2] / "artifacts"

# The runtime would write its code through a second mapping, which qemu does not watch, and so it would run stale code.
ARM = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", "-E", "DOTNET_EnableWriteXorExecute=0"]


def require(program):
    """In CI a missing emulator is a failure, as nothing else would notice that the platform went untested."""
    if not shutil.which(program):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{program} is not installed.")


class Command:
    def __init__(self, words, **environment):
        require(str(words[0]))
        self.words, self.environment = words, {**os.environ, "LC_ALL": "C.UTF-8", **environment}

    def start(self, folder, *arguments):
        return subprocess.Popen(
            [*self.words, *arguments], cwd=folder, env=self.environment, encoding="utf-8", errors="replace",
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)

    def __call__(self, folder, *arguments, status=0):
        with self.start(folder, *arguments) as process:
            try:
                output = process.communicate(timeout=900)[0]
            finally:
                process.kill()
        assert process.returncode == status, output
        return output


@pytest.fixture(scope="session")
def unpacked(tmp_path_factory):
    def program(platform):
        folder = tmp_path_factory.mktemp("téléchargé ici")
        [archive] = (ARTIFACTS / "dist").glob(f"fuvar-*-{platform}.*")
        shutil.unpack_archive(archive, folder)
        [found] = folder.glob("*/fuvar.exe" if platform.startswith("win") else "*/fuvar")
        assert (found.parent / "LICENSE").is_file()
        return found

    return program


@pytest.fixture(scope="session")
def native(unpacked):
    return Command([unpacked("linux-x64")])


@pytest.fixture(scope="session")
def arm(unpacked):
    return Command([*ARM, unpacked("linux-arm64")])


@pytest.fixture(scope="session")
def windows(unpacked, tmp_path_factory):
    prefix = tmp_path_factory.mktemp("wine")
    command = Command(
        ["wine", unpacked("win-x64")], WINEPREFIX=str(prefix), WINEDEBUG="-all", WINEDLLOVERRIDES="mshtml=", DISPLAY="")

    # Started apart and kept running, Wine's own services hold none of the pipes that the tests read to their end.
    quietly = {"env": command.environment, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    subprocess.run(["wineserver", "--persistent"], check=True, **quietly)
    try:
        subprocess.run(["wine", "wineboot", "--init"], check=True, timeout=600, **quietly)
        yield command
    finally:
        subprocess.run(["wineserver", "--kill"], **quietly)  # Only the server of this prefix.
        subprocess.run(["wineserver", "--wait"], **quietly)
        shutil.rmtree(prefix, ignore_errors=True)
