#!/usr/bin/env bash
# Fails if the working tree is slower or worse than a revision: perf [REV] [--only TEXT], or perf --check | --record.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

results=artifacts/perf
tree=perf/FuVar.Benchmarks/bin/Release/net10.0
mode=compare revision='' only=''

refuse() {
    say "$1"
    echo "Usage: ./build.sh perf [REV] [--only TEXT] | --check | --record" >&2
    exit 2
}

# Builds a commit's library once, outside the checkout so that none of the working tree's settings reach it.
# The highest assembly version satisfies the benchmarks' reference, whichever release the commit belongs to.
build_library() (
    source_folder=$(mktemp -d)
    trap 'rm -rf "$source_folder"' EXIT
    git archive "$1" | tar -x -C "$source_folder"
    for project in FuVar.Native FuVar.IO; do
        dotnet publish "$source_folder/src/$project" --configuration Release --verbosity quiet --output "$source_folder/published" \
            -p:AssemblyVersion=65534.0.0.0 -p:RunAnalyzers=false -p:TreatWarningsAsErrors=false >&2 || refuse "$project of $revision does not build."
    done
    mv "$source_folder/published" "$2"
)

while (($# > 0)); do
    case $1 in
        --check | --record) mode=${1#--} ;;
        --only) (($# > 1)) || refuse "--only needs a part of a workload's name."; only=$2; shift ;;
        -*) refuse "There is no option $1." ;;
        *) [[ -z $revision ]] || refuse "Give one revision."; revision=$1 ;;
    esac
    shift
done

if [[ $mode == compare ]]; then
    revision=${revision:-HEAD}
    commit=$(git rev-parse --verify --quiet --short=12 "$revision^{commit}") || refuse "'$revision' is not a revision of this repository."
elif [[ -n $revision$only ]]; then
    refuse "--$mode takes no other argument."
fi

install_packages libopenblas0-pthread libfftw3-single3 libgdalN
say "Building the benchmarks."
dotnet build perf/FuVar.Benchmarks --configuration Release --verbosity quiet >&2
if [[ $mode != compare ]]; then
    exec dotnet "$tree/FuVar.Benchmarks.dll" "$mode" perf/scores.json
fi

library=$results/libraries/$commit-$(dotnet --version)
mkdir -p "$results/libraries"
if [[ ! -d $library ]]; then
    say "Building the library of $revision."
    build_library "$commit" "$library"
fi

# Both sides run the same benchmark program. Without its list of dependencies it takes whatever lies beside it.
rm -rf "$results/revision" "$results"/comparison.*
cp -R "$tree" "$results/revision"
cp "$library"/*.dll "$results/revision"
rm "$results/revision/FuVar.Benchmarks.deps.json"
say "Comparing, into $results/comparison.md and comparison.json."
exec dotnet "$tree/FuVar.Benchmarks.dll" compare "$results/revision" "$revision ($commit)" "$results" "$only"
