#!/usr/bin/env bash
# Builds the wheel and runs its tests, installed outside the checkout. Arguments go to pytest.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

install_with_libraries python3-venv python3-pytest python3-numpy python3-rasterio python3-rioxarray python3-xarray python3-dask python3-netcdf4 mypy qemu-user
scripts/wheel.sh
scripts/cli.sh

say "Installing the wheel, beside Debian's own packages."
"$(system_python)" -m venv --system-site-packages --without-pip "$scratch/venv"
"$scratch/venv/bin/python" -m pip install --quiet --no-index --no-cache-dir artifacts/wheels/*.whl
cp -R tests/python "$scratch/tests"
export FUVAR_COMMAND=$PWD/artifacts/fuvar/fuvar FUVAR_CHECKOUT=$PWD
cd "$scratch"
env -u FUVAR_LIBRARY -u PYTHONPATH venv/bin/python -m pytest --quiet -p no:cacheprovider tests "$@"
