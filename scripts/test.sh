#!/usr/bin/env bash
# Runs every test, and the library's again with narrower vectors. Arguments go to dotnet test.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

results=$PWD/artifacts/test-results
passed=0 failed=0 skipped=0 runs=0

counter() {
    grep -o '<Counters [^>]*' "$2" 2>/dev/null | sed -n "s/.* $1=\"\([0-9]*\)\".*/\1/p" | grep . || echo 0
}

run_tests() {
    local report=$results/$((++runs)).trx status=0 good bad
    dotnet test "$@" --configuration Release --no-build --logger "trx;LogFileName=$report" || status=$?
    good=$(counter passed "$report")
    bad=$(counter failed "$report")
    passed=$((passed + good))
    skipped=$((skipped + $(counter total "$report") - good - bad))

    # A test host that crashes reports no failed test.
    failed=$((failed + (status != 0 && bad == 0 ? 1 : bad)))
}

install_with_libraries gcc libc6-dev gdal-bin python3-numpy python3-scipy python3-gdal python3-h5py
rm -rf "$results"
say "Building."
dotnet build FuVar.Native.sln --configuration Release --verbosity quiet

for project in tests/*/*.Tests.csproj; do
    say "Testing $(basename "$project" .csproj)."
    run_tests "$project" "$@"
done

# A test compares FUVAR_TEST_VECTOR_BITS with the width in use, so a switch that stops working is noticed.
if [[ $(uname -m) == x86_64 ]]; then
    say "Testing FuVar.Tests without AVX-512."
    run_tests tests/FuVar.Tests --environment DOTNET_EnableAVX512=0 --environment FUVAR_TEST_VECTOR_BITS=256 "$@"
    say "Testing FuVar.Tests without AVX2."
    run_tests tests/FuVar.Tests --environment DOTNET_EnableAVX2=0 --environment FUVAR_TEST_VECTOR_BITS=128 "$@"
fi

# A fresh clone has no shared folder, and there the tests that read it must skip.
if [[ ${CI:-} == true ]]; then
    for project in tests/*.Tests; do
        classes=$(grep -rl --include='*Tests.cs' SharedData.PathOrSkip "$project" | sed 's|.*/\(.*\)\.cs|FullyQualifiedName~.\1.|' | paste -sd '|') || true
        if [[ -n $classes ]]; then
            say "Testing $(basename "$project") without the shared folder."
            run_tests "$project" --environment CI=false --environment FUVAR_SHARED="$results/absent" --filter "$classes"
        fi
    done
fi

echo "$passed passed, $failed failed, $skipped skipped"
((failed == 0 && passed > 0))
