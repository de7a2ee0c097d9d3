#!/usr/bin/env bash
# Builds the Python package, with the C library inside, in artifacts/wheels.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
# shellcheck source=scripts/native.sh
source scripts/native.sh

output=$PWD/artifacts/wheels
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

install_packages python3-pip python3-setuptools python3-wheel
scripts/capi.sh

say "Building the wheel."
cp -R python/pyproject.toml python/fuvar LICENSE "$stage"
cp artifacts/capi/libfuvar.so "$stage/fuvar"
cp docs/python.md "$stage/README.md"
copy_runtime_notices "$stage"
project_version >"$stage/VERSION"

# The library is loaded through ctypes, so any Python will do. The tag names the newest C library that it asks for.
glibc=$(objdump --dynamic-syms artifacts/capi/libfuvar.so | grep -oE 'GLIBC_[0-9]+\.[0-9]+' | sort -V | tail -n 1 | cut -d _ -f 2)
printf '[bdist_wheel]\nplat_name = manylinux_%s_%s\n' "${glibc/./_}" "$(uname -m)" >"$stage/setup.cfg"
rm -rf "$output"
"$(system_python)" -m pip wheel --quiet --no-deps --no-index --no-build-isolation --no-cache-dir --wheel-dir "$output" "$stage" >&2
say "Built artifacts/wheels/$(cd "$output" && echo *.whl)."
