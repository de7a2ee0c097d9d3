# shellcheck shell=bash
# What scripts/slurm.sh runs inside its namespaces. Arguments: the fuvar command, and an empty folder.
set -euo pipefail
# shellcheck source=scripts/slurm-cluster.sh
source "$(dirname "$0")/slurm-cluster.sh"
(($$ == 1)) || fail "This changes the host name and the network, so it runs only through ./build.sh slurm."

fuvar=$1
state=$2/slurm
# shellcheck disable=SC2016
data=$2/'it'\''s "a" $(touch gotcha) 100%j `scene`'
method=(--method fuvar-paper --tile 48 --outer-iterations 3 --tolerance 0)

finish() {
    local status=$?
    if ((status != 0)); then
        squeue >&2 || true
        find "$data" "$state" -name '*.log' -exec tail -n 12 --verbose {} + >&2
    fi
    stop_cluster
    exit "$status"
}

queue_is_empty() {
    [[ -z $(squeue --noheader) ]]
}

# Stops the first shard's worker once it has finished a strip, and prints its process id.
catch_worker() {
    local worker
    [[ -e $1/strips/00001.strip ]] || return 1
    worker=$(pgrep --full -- ' work --job .*/May.* --shard 1/2$') || return 1
    kill -STOP "$worker"
    echo "$worker"
}

trap finish EXIT
mkdir -p "$data/back\\slash"
start_cluster "$state"
cd "$data"

echo "Simulating two dates, and fusing each in one process."
for date in 1 2; do
    "$fuvar" simulate --output "date $date" --rows 576 --columns 384 --band-count 40 --ms-band-count 6 --ratio 3 --seed 1 --change "0.$date" >/dev/null 2>&1
    "$fuvar" fuse --hs "date 1/hs.img" --ms "date $date/ms.img" "${method[@]}" --output "single $date.img" --abundances "single $date a.img" 2>/dev/null
done

echo "Submitting a manifest of both, and killing a task."
cat >"season's.csv" <<'END'
ms,output,abundances
date 1/ms.img,"May, ""dry"".img",May's.img
date 2/ms.img,$HOME %a.img,June's.img
END
submit=("$fuvar" submit --job "jobs %A" --manifest "season's.csv" --hs "date 1/hs.img" "${method[@]}"
    --shards 2 --sbatch=--time=5 "--sbatch=--comment=it's a proof")
"${submit[@]}" | tee submitted.txt
IFS=$'\t' read -r array _ job < <(sed -n 2p submitted.txt)
worker=$(await "a worker to catch" catch_worker "$job")
kill -KILL "$worker"
await "the queue to empty" queue_is_empty

scontrol show job "${array}_1" | grep --only-matching 'Restarts=[1-9][0-9]*' || fail "The killed task was not requeued."
grep 'found [1-9][0-9]* finished' "$job/logs/work-1.log" || fail "The requeued task did not keep its finished strips."
cmp "single 1.img" 'May, "dry".img'
cmp "single 1 a.img" "May's.img"
cmp "single 2.img" "\$HOME %a.img"
cmp "single 2 a.img" "June's.img"
[[ -z $("${submit[@]}") ]] || fail "Finished pairs were submitted again."

echo "Running the dry run's script for a job that is planned already."
"$fuvar" plan --job 'back\slash/job' --hs "date 1/hs.img" --ms "date 1/ms.img" "${method[@]}" --output 'back\slash/fused.img' 2>/dev/null
"$fuvar" submit --job 'back\slash/job' --shards 2 --threads 1 --max-memory 512MiB --dry-run | sh
await "the queue to empty" queue_is_empty
cmp "single 1.img" 'back\slash/fused.img'
grep --quiet Wrote 'back\slash/job/logs/assemble.log'

[[ -z $(find "$2" -name gotcha -o -name '*.draft' -o -name '*.partial') ]] || fail "A file was left that should not exist."
echo "Passed: the sharded outputs have the same bytes as the single runs."
