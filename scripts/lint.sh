#!/usr/bin/env bash
# Checks formatting and runs the analyzers, shellcheck, flake8 and mypy.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

failures=()

check() {
    say "Running $1."
    "${@:2}" || failures+=("$1")
}

sources() {
    find . \( -name .git -o -name artifacts -o -name bin -o -name obj \) -prune -o -type f -name "$1" -print | sort
}

install_packages shellcheck flake8 mypy python3-numpy
mapfile -t shell_scripts < <(sources '*.sh')
mapfile -t python_files < <(sources '*.py')
mapfile -t python_scripts < <(sources '*.py' | grep -Ev '^./(python|samples|tests)/')

check analyzers dotnet build FuVar.Native.sln --configuration Release --verbosity quiet
check "dotnet format" dotnet format FuVar.Native.sln --verify-no-changes --no-restore
check shellcheck shellcheck --external-sources .ci/run "${shell_scripts[@]}"
check flake8 flake8 --max-line-length 120 "${python_files[@]}"
check "mypy on the scripts" mypy --disallow-untyped-defs --check-untyped-defs --ignore-missing-imports "${python_scripts[@]}"
check "mypy on the package" mypy --config-file python/pyproject.toml python/fuvar samples/python/fuse.py

if ((${#failures[@]} > 0)); then
    printf 'Failed: %s\n' "${failures[@]}" >&2
    exit 1
fi

say "The lint checks passed."
