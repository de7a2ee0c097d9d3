#!/usr/bin/env bash
# Builds the C library, as artifacts/capi/libfuvar.so with fuvar.h.
# It runs on any x86-64-v2 processor. FUVAR_INSTRUCTION_SET=native builds this processor's level alone, in a third of the time.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
# shellcheck source=scripts/native.sh
source scripts/native.sh

output=artifacts/capi

install_packages gcc libc6-dev
say "Building the C library."
rm -rf "$output"

# The runtime cannot be unloaded, so dlclose must leave the library in place.
link_levels "$output/libfuvar.so" -shared "$native_sources/front.c" "-Wl,--version-script=$native_sources/exports.map,-z,nodelete,-z,defs,-soname,libfuvar.so"
cp "$native_sources/fuvar.h" "$output"
say "Built $output/libfuvar.so."
