#!/usr/bin/env bash
# Writes archives of the command for linux-x64, linux-arm64 and win-x64, with checksums, in artifacts/dist.
# None needs .NET. Arguments name the platforms to build, if not all.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
# shellcheck source=scripts/native.sh
source scripts/native.sh

output=$PWD/artifacts/dist
platforms=("$@")
(($# > 0)) || platforms=("${all_platforms[@]}")
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

install_packages gcc libc6-dev zip
rm -rf "$output"
mkdir -p "$output"
for platform in "${platforms[@]}"; do
    name=fuvar-$(project_version)-$platform
    build_command "$platform" "$stage/$name"
    cp -R README.md LICENSE docs "$stage/$name"
    copy_runtime_notices "$stage/$name"
    if [[ $platform == win-* ]]; then
        (cd "$stage" && zip --quiet --recurse-paths "$output/$name.zip" "$name")
    else
        tar --create --gzip --owner=0 --group=0 --file "$output/$name.tar.gz" --directory "$stage" "$name"
    fi
done

(cd "$output" && sha256sum fuvar-* >SHA256SUMS)
say "Wrote artifacts/dist: $(cd "$output" && echo *)."
