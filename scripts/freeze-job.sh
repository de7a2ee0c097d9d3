# shellcheck shell=bash
# Adds a fixture for FrozenJobTests when a stored format is released: bash scripts/freeze-job.sh FUVAR NAME [FLAG...]
set -euo pipefail
fuvar=$(realpath "$1")
fixture=$(realpath "$(dirname "$0")/..")/tests/FuVar.Cli.Tests/Jobs/Frozen/$2
[[ ! -e $fixture ]] || { echo "$fixture exists, and is never rewritten." >&2; exit 2; }

# A job records where it was planned, so the folder has the same name on any machine.
scratch=/tmp/fuvar-fixture
mkdir "$scratch"
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
"$fuvar" simulate --output in --rows 48 --columns 24 --band-count 12 --ms-band-count 4 --ratio 3
rm in/reference-ms-date.*
flags=(--hs in/hs.img --ms in/ms.img --response in/response.csv --psf in/psf.csv --tile 24 --backend managed "${@:3}")
"$fuvar" fuse "${flags[@]}" --output expected.img
"$fuvar" plan "${flags[@]}" --output fused.img --job job
"$fuvar" work --job job --shard 1/2

# The job holds its inputs' hashes, so git must not convert their line ends.
echo '* -text' >.gitattributes
mkdir -p "$fixture"
cp -r . "$fixture"
