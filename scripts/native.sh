# shellcheck shell=bash
# Compiles the managed code ahead of time for each processor level, and links the levels into one file.
# The compiler fixes the vector width, so one compilation cannot serve both old and new processors.

native_sources=src/FuVar.CApi/native
# shellcheck disable=SC2034 # The tasks that source this file use it.
all_platforms=(linux-x64 linux-arm64 win-x64)

# The levels to build: all of x86-64's, or the one that FUVAR_INSTRUCTION_SET names.
processor_levels() {
    [[ $(uname -m) == x86_64 ]] || { echo 2 && return; }
    case ${FUVAR_INSTRUCTION_SET:-all} in
        all) echo 2 3 4 ;;
        x86-64-v[234]) echo "${FUVAR_INSTRUCTION_SET: -1}" ;;
        native) if grep -qw avx512vl /proc/cpuinfo; then echo 4; elif grep -qw avx2 /proc/cpuinfo; then echo 3; else echo 2; fi ;;
        *) say "FUVAR_INSTRUCTION_SET must be native, x86-64-v2, x86-64-v3 or x86-64-v4." && return 1 ;;
    esac
}

# Makes a level into one object that shares nothing with the others: it exports only its two entries, and the
# sections whose bounds its runtime asks the linker for have names of their own. Nothing is done again that is up to date.
compile_level() {
    local level=$1 folder=scripts/portable/obj/level$1 inputs section renames=()
    dotnet publish scripts/portable "-p:ProcessorLevel=$level" --configuration Release --use-current-runtime --verbosity quiet >&2 || return
    mapfile -t inputs <"$folder/inputs.txt"
    [[ ! $folder/level.o -nt ${inputs[0]} ]] || return 0

    for section in __managedcode __unbox __modules; do
        renames+=(--rename-section "$section=$section$level")
        renames+=(--redefine-sym "__start_$section=__start_$section$level" --redefine-sym "__stop_$section=__stop_$section$level")
    done
    renames+=(--redefine-sym "managed_table=managed_table$level" --redefine-sym "__managed__Main=managed_main$level")
    ld --relocatable --force-group-allocation --strip-debug --start-group "${inputs[@]}" --end-group -o "$folder/joined.o" &&
        objcopy "${renames[@]}" --keep-global-symbol "managed_table$level" --keep-global-symbol "managed_main$level" "$folder/joined.o" &&
        mv "$folder/joined.o" "$folder/level.o"
}

# Takes the file to write and the C compiler's further arguments. The symbols go to FILE.dbg, for profilers.
link_levels() {
    local output=$1 levels level objects=()
    levels=$(processor_levels) || return
    for level in $levels; do
        say "Compiling for processor level $level."
        compile_level "$level" || return
        objects+=("scripts/portable/obj/level$level/level.o")
    done

    mkdir -p "$(dirname "$output")"
    cc -std=c11 -O2 -fPIC -Wall -Wextra -Werror "-DFUVAR_VERSION=\"$(project_version)\"" "${@:2}" "$native_sources/levels.c" "${objects[@]}" \
        -pthread -ldl -lrt -lm -Wl,--as-needed,--gc-sections,--eh-frame-hdr,--build-id,-z,relro,-z,now,-z,noexecstack -o "$output" &&
        objcopy --only-keep-debug "$output" "$output.dbg" &&
        objcopy --strip-unneeded --add-gnu-debuglink="$output.dbg" "$output"
}

# Writes a command that needs no .NET: build_command PLATFORM FOLDER.
build_command() {
    local platform=$1 folder=$2
    say "Building the command for $platform."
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

# The .NET runtime's licence asks that these go wherever its code does.
copy_runtime_notices() {
    cat "$DOTNET_ROOT"/{LICENSE,ThirdPartyNotices}.txt >"$1/NOTICES-dotnet.txt" || say "This .NET SDK has no licence files to copy."
}
