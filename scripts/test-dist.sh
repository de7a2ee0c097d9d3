#!/usr/bin/env bash
# Builds the archives and runs them on older processors, on Arm and on Windows, all emulated. Arguments go to pytest.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

install_packages python3-pytest python3-numpy qemu-user libc6-arm64-cross libstdc++6-arm64-cross libgcc-s1-arm64-cross wine wine64
scripts/dist.sh

say "Building the kernel tests for Arm."
dotnet publish tests/dist/runner --configuration Release --runtime linux-arm64 --self-contained --output artifacts/arm-tests --verbosity quiet >&2
"$(system_python)" -B -m pytest --quiet -p no:cacheprovider --durations 5 tests/dist "$@"
