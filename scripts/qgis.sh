#!/usr/bin/env bash
# Writes the QGIS plugin for linux-x64, linux-arm64 and win-x64, each a zip with the command inside, in artifacts/qgis.
# Arguments name the platforms to build, if not all.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
# shellcheck source=scripts/native.sh
source scripts/native.sh

output=$PWD/artifacts/qgis
version=$(project_version)
platforms=("$@")
(($# > 0)) || platforms=("${all_platforms[@]}")
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

install_packages gcc libc6-dev zip
rm -rf "$output"
mkdir -p "$output"
for platform in "${platforms[@]}"; do
    plugin=$stage/$platform/fuvar_qgis
    mkdir -p "$plugin"
    build_command "$platform" "$plugin/bin"
    cp -R qgis/fuvar_qgis/*.py qgis/fuvar_qgis/metadata.txt LICENSE docs "$plugin"
    echo "version=$version" >>"$plugin/metadata.txt"
    copy_runtime_notices "$plugin"
    (cd "$stage/$platform" && zip --quiet --recurse-paths "$output/fuvar-qgis-$version-$platform.zip" fuvar_qgis)
done

say "Wrote artifacts/qgis: $(cd "$output" && echo *)."
