#!/usr/bin/env bash
# Packs the four libraries and the fuvar tool, in artifacts/packages.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

output=artifacts/packages

say "Packing."
rm -rf "$output"
for project in Managed Native IO Runs Cli; do
    dotnet pack "src/FuVar.$project" --configuration Release --output "$output" --verbosity quiet "$@" >&2
done
say "Packed into $output: $(cd "$output" && echo *.nupkg)."
