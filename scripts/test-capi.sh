#!/usr/bin/env bash
# Builds the C library, and runs its tests, the samples and the manual's examples against it.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
# shellcheck source=scripts/native.sh
source scripts/native.sh
# shellcheck source=scripts/examples.sh
source scripts/examples.sh

library=$PWD/artifacts/capi
command=$PWD/artifacts/fuvar/fuvar
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

compile() {
    cc -std=c11 -O1 -Wall -Wextra -Wpedantic -Werror "$1" -I "$library" -L "$library" "-Wl,-rpath,$library" \
        -lfuvar -lm -pthread -o "$scratch/$(basename "$1" .c)"
}

install_with_libraries python3-numpy qemu-user
scripts/capi.sh
scripts/cli.sh
make_example_scene "$command" "$scratch/scene"

say "Checking that the library exports the header's functions and nothing else."
diff <(grep -oE '\bfuvar_[a-z_]+\(' "$library/fuvar.h" | tr -d '(' | sort -u) \
    <(nm --dynamic --defined-only --format=just-symbols "$library/libfuvar.so" | sort)

compile tests/capi/contract.c
compile tests/capi/scenes.c
(cd "$scratch/scene" && "$command" fuse --hs hs.img --ms ms.img --ms-mask clouds.img --ms-mask-values 8,9 --tile 48 --output by-command.img)
say "Running the C tests, in which the library must print nothing."
(cd "$scratch/scene" && "$scratch/scenes" 2>&1 | diff /dev/null -)
for level in $(processor_levels); do
    if ((level <= $(FUVAR_INSTRUCTION_SET=native processor_levels))); then
        bits=$((32 << level))
        FUVAR_VECTOR_BITS=$bits "$scratch/contract" "$bits" 2>&1 | diff /dev/null -
    fi
done

say "Running the samples."
compile samples/c/fuse.c
"$scratch/fuse"
FUVAR_LIBRARY=$library/libfuvar.so "$(system_python)" -B samples/python/fuse.py

say "Running the C examples of docs/embedding.md."
write_examples docs/embedding.md c "$scratch/examples" c
for example in "$scratch"/examples/*.c; do
    compile "$example"
    (cd "$scratch/scene" && "$scratch/$(basename "$example" .c)")
done
check_example_result "$command" "$scratch/scene" fused.img

if [[ $(uname -m) == x86_64 && ${FUVAR_INSTRUCTION_SET:-all} == all ]] && { [[ ${CI:-} == true ]] || command -v qemu-x86_64 >/dev/null; }; then
    say "Running the C sample on emulated processors: one of x86-64-v2, and one that is too old."
    qemu-x86_64 -cpu Nehalem "$scratch/fuse"

    # The sample exits with the library's status. An illegal instruction or an abort would give 128 or more.
    status=0
    qemu-x86_64 -cpu core2duo "$scratch/fuse" || status=$?
    [[ $status == 8 ]]
else
    say "Skipped the older processors, which need qemu-x86_64 and a library of every level."
fi

say "The C library's checks passed."
