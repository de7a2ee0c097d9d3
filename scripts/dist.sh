#!/usr/bin/env bash
# Writes archives of the command for linux-x64, linux-arm64 and win-x64, with checksums, in artifacts/dist.
# None needs .NET. Arguments name the platforms to build, if not all.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
# shellcheck source=scripts/native.sh
source scripts/native.sh

output=$PWD/artifacts/dist
platforms=("$@")
(($# > 0)) || platforms=(linux-x64 linux-arm64 win-x64)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

build() {
    local platform=$1 folder=$2
    case $platform in
        linux-x64)
            [[ $(uname -sm) == "Linux x86_64" ]] || { say "The linux-x64 command is built on x86-64 Linux." && exit 2; }
            FUVAR_INSTRUCTION_SET=all link_levels "$folder/fuvar" -pie scripts/portable/main.c
            rm "$folder/fuvar.dbg"
            ;;
        linux-arm64 | win-x64)
            # Native AOT needs the target's own linker. These carry the runtime instead, whose compiler picks the vector width.
            dotnet publish src/FuVar.Cli --configuration Release --runtime "$platform" --self-contained --output "$folder" \
                -p:PublishReadyToRun=true -p:PublishDocumentationFile=false -p:PublishReferencesDocumentationFiles=false --verbosity quiet >&2
            rm -f "$folder"/*.pdb
            ;;
        *) say "There is no platform named '$platform'." && exit 2 ;;
    esac
}

install_packages gcc libc6-dev zip
rm -rf "$output"
mkdir -p "$output"
for platform in "${platforms[@]}"; do
    say "Building the command for $platform."
    name=fuvar-$(project_version)-$platform
    build "$platform" "$stage/$name"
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
