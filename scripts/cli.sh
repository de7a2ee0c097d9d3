#!/usr/bin/env bash
# Builds the command, as artifacts/fuvar/fuvar.
# It runs on any x86-64-v2 processor. FUVAR_INSTRUCTION_SET=native builds for this processor alone, in a third of the time.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
# shellcheck source=scripts/native.sh
source scripts/native.sh

output=artifacts/fuvar
instruction_set=${FUVAR_INSTRUCTION_SET:-all}

publish() {
    rm -rf "$output"
    dotnet publish src/FuVar.Cli --configuration Release --output "$output" --verbosity quiet "$@" >&2
}

compile_ahead() {
    if [[ $instruction_set == all && $(uname -sm) == "Linux x86_64" ]]; then
        rm -rf "$output"
        link_levels "$output/fuvar" -pie scripts/portable/main.c && say "Built $output/fuvar with Native AOT, for every level of x86-64 from v2."
    else
        [[ $instruction_set != all ]] || instruction_set=native
        publish --use-current-runtime -p:PublishAot=true -p:OptimizationPreference=Speed "-p:IlcInstructionSet=\"$instruction_set\"" &&
            say "Built $output/fuvar with Native AOT, for the $instruction_set instruction set."
    fi
}

install_with_libraries gcc libc6-dev zlib1g-dev

say "Building the command."
if compile_ahead; then
    exit
fi

# An error in the code ends the task here, rather than setting off each fallback.
dotnet build src/FuVar.Cli --configuration Release --verbosity quiet >&2
if publish --use-current-runtime --no-self-contained -p:PublishReadyToRun=true; then
    say "Native AOT failed, so $output/fuvar is a ReadyToRun build. It needs .NET and starts more slowly."
else
    publish
    say "Native AOT and ReadyToRun failed, so $output/fuvar is a plain build. It needs .NET and starts more slowly."
fi
