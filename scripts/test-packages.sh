#!/usr/bin/env bash
# Packs, then installs the tool and builds the .NET samples and the manual's examples from the packages, outside the checkout.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
# shellcheck source=scripts/examples.sh
source scripts/examples.sh

checkout=$PWD
version=$(dotnet msbuild src/FuVar.Managed -getProperty:Version)
cache=$(dotnet nuget locals global-packages --list | sed 's/^[^:]*: //')
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

check_contents() {
    local feed=$1 name
    for name in FuVar.Managed FuVar.Native FuVar.IO FuVar.Runs FuVar.Cli; do
        unzip -l "$feed/$name.$version.nupkg" README.md >/dev/null
        unzip -p "$feed/$name.$version.nupkg" "$name.nuspec" | grep -F '<license type="expression">MIT</license>' >/dev/null
    done
    for name in FuVar.Managed FuVar.Native FuVar.IO FuVar.Runs; do
        unzip -l "$feed/$name.$version.nupkg" "lib/*/$name.xml" >/dev/null
        unzip -l "$feed/$name.$version.snupkg" "lib/*/$name.pdb" >/dev/null
    done
    for name in Native:Managed IO:Managed Runs:IO Runs:Native; do
        unzip -p "$feed/FuVar.${name%:*}.$version.nupkg" '*.nuspec' | grep -F "id=\"FuVar.${name#*:}\" version=\"[$version]\"" >/dev/null
    done
}

# A user's folder with a package cache of its own. FuVar can come only from the feed, and the rest is copied from
# what the checkout has restored, so an older FuVar of this version is never used and none is left behind.
enter_host() {
    local host=$1 feed=$2
    mkdir "$host"
    cd "$host"
    cp "$checkout/global.json" .
    export NUGET_PACKAGES=$host/packages
    cat >nuget.config <<CONFIG
<configuration>
  <packageSources><clear /><add key="fuvar" value="$feed" /><add key="restored" value="$cache" /></packageSources>
  <fallbackPackageFolders><clear /></fallbackPackageFolders>
  <packageSourceMapping>
    <clear />
    <packageSource key="fuvar"><package pattern="FuVar.*" /></packageSource>
    <packageSource key="restored"><package pattern="*" /></packageSource>
  </packageSourceMapping>
</configuration>
CONFIG
}

# Takes a name, the program's source and its packages.
build_program() {
    local name=$1 package
    mkdir "$name"
    cp "$2" "$name/Program.cs"
    {
        echo '<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup><OutputType>Exe</OutputType><TargetFramework>net10.0</TargetFramework>'
        echo '<ImplicitUsings>enable</ImplicitUsings><Nullable>enable</Nullable><InvariantGlobalization>true</InvariantGlobalization>'
        echo '<NuGetAudit>false</NuGetAudit></PropertyGroup><ItemGroup>'
        for package in "${@:3}"; do
            echo "<PackageReference Include=\"$package\" Version=\"$version\" /><TrimmerRootAssembly Include=\"$package\" />"
        done
        echo '</ItemGroup></Project>'
    } >"$name/$name.csproj"
    dotnet build "$name" --configuration Release --output "$name/out" --verbosity quiet -warnaserror >&2
}

psnr() {
    tool/fuvar evaluate "$1" scene/reference.img --ratio 4 | awk '$1 == "PSNR" { print $2 }'
}

# The demo's own fusion knows the sensors. One that estimates them must come close.
check_quality() {
    local score known
    score=$(psnr "$1")
    known=$(psnr scene/fused.img)
    say "$1 scores $score dB, and the demo's fusion $known."
    awk -v score="$score" -v known="$known" 'BEGIN { exit !(known > 40 && score > known - 2) }'
}

use_packages() {
    check_contents "$2"
    enter_host "$1" "$2"

    say "Installing and running the tool."
    dotnet tool install FuVar.Cli --version "$version" --tool-path tool --configfile nuget.config >&2
    tool/fuvar demo --output scene >&2
    tool/fuvar fuse --hs scene/hs.img --ms scene/ms.img --output by-tool.img
    check_quality by-tool.img

    say "Running a program on FuVar.Managed alone. It must not even look for a numerical library."
    build_program Quickstart "$checkout/samples/dotnet/Quickstart/Program.cs" FuVar.Managed
    LD_DEBUG=files LD_DEBUG_OUTPUT=loaded dotnet Quickstart/out/Quickstart.dll
    [[ $(cd Quickstart/out && echo FuVar.*) == FuVar.Managed.dll ]]
    grep -q 'file=.*libcoreclr' loaded.*
    if grep -E 'file=\S*lib(openblas|fftw|mkl|gdal|matio)' loaded.*; then
        return 1
    fi

    say "Running a program on the lower three libraries."
    build_program Streaming "$checkout/samples/dotnet/Streaming/Program.cs" FuVar.Managed FuVar.Native FuVar.IO
    dotnet Streaming/out/Streaming.dll scene/hs.img scene/ms.img by-sample.img
    check_quality by-sample.img
}

run_examples() {
    local example name
    say "Running the C# examples of docs/embedding.md."
    make_example_scene tool/fuvar manual
    write_examples "$checkout/docs/embedding.md" csharp examples cs
    for example in examples/*.cs; do
        name=Example$(basename "$example" .cs)
        build_program "$name" "$example" FuVar.Managed FuVar.Native FuVar.IO FuVar.Runs
        (cd manual && dotnet "../$name/out/$name.dll")
    done
    check_example_result tool/fuvar manual fused.img
    check_example_result tool/fuvar manual streamed.img

    say "Publishing the first with Native AOT. The libraries are kept whole, so a warning anywhere in them is an error."
    dotnet publish Example1 --use-current-runtime --output native -p:PublishAot=true --verbosity quiet | tee published.log >&2

    # OxyPlot can bind series by reflection, which the charts never do.
    if grep -E '(warning|error) [A-Z]+[0-9]+' published.log | grep -v "IL2104: Assembly 'OxyPlot'"; then
        return 1
    fi
    (cd manual && rm fused.img fused.hdr && ../native/Example1)
    check_example_result tool/fuvar manual fused.img
}

install_packages unzip gcc libc6-dev zlib1g-dev
scripts/pack.sh

# This fetches the AOT compiler, through the user's own sources.
dotnet restore samples/dotnet/Quickstart --use-current-runtime -p:PublishAot=true --artifacts-path "$scratch/restore" --verbosity quiet
(
    use_packages "$scratch/host" "$checkout/artifacts/packages"
    run_examples
)

if [[ ${CI:-} == true ]]; then
    say "Skipped the clone: CI runs in one."
elif [[ -e .git ]]; then
    say "Doing the same from a clone of the latest commit."
    git -c advice.detachedHead=false clone --quiet "file://$checkout" "$scratch/clone"
    "$scratch/clone/build.sh" pack
    (use_packages "$scratch/host-of-clone" "$scratch/clone/artifacts/packages")
else
    say "Skipped the clone: this is not a git checkout."
fi

say "The packages' checks passed."
