#!/usr/bin/env bash
# Builds the QGIS plugins, and runs the one for Linux in Debian's QGIS, without a screen. Arguments go to pytest.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

install_packages python3-pytest python3-numpy qgis python3-qgis qgis-providers
scripts/qgis.sh
"$(system_python)" -B -m pytest --quiet -p no:cacheprovider tests/qgis "$@"
