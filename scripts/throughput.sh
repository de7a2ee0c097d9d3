#!/usr/bin/env bash
# Times large scenes beside GDAL's tools, as Markdown: throughput [SHARED] [SIZES].
# Debian's NumPy and GDAL belong to its own Python; set PYTHON for another.
caller=$PWD
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

install_with_libraries gdal-bin python3-numpy python3-gdal
script=$PWD/perf/figures/throughput.py
cd "$caller"
exec "${PYTHON:-/usr/bin/python3}" -B "$script" "$@"
