#!/bin/bash
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=1
#SBATCH --mem=512M
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#
# Spreads one dass command over a Slurm array, and merges the parts into
# FOLDER/results.jsonl once every task has succeeded. Run it on a login node; it
# submits itself, and prints the two job IDs.
#
#   ./dass.sbatch FOLDER SHARDS COMMAND...
#   ./dass.sbatch night 40 solve corpus.store new.txt --ratio 0.1
#
# To run only some tasks again, and then merge, repeat the command with TASKS:
#
#   TASKS=7,31 ./dass.sbatch night 40 solve corpus.store new.txt --ratio 0.1
#
# dass takes its budget and workers from the allocation above. It must be on
# PATH, and the nodes must see FOLDER, the store and the targets.
set -euo pipefail

task() {
	local folder=$1 shards=$2 status=0
	shift 2
	trap : TERM # outlive dass, which flushes its results on that signal
	dass "$@" --shard "auto/$shards" --out "$folder/part-{shard}.jsonl" --resume || status=$?
	# Status 3 is a whole part with uncertified results. The merge reports those.
	exit $((status == 3 ? 0 : status))
}

merge() {
	exec dass merge --out "$1/results.jsonl" "$1"/part-*.jsonl
}

submit() {
	if (($# < 4)) || [[ ! $2 =~ ^[1-9][0-9]*$ ]]; then
		echo "usage: [TASKS=LIST] $0 FOLDER SHARDS COMMAND..." >&2
		exit 2
	fi
	local folder=$1 shards=$2 logs name array merge
	# Slurm drops a backslash from a log's name, and dass replaces {shard}.
	if [[ $folder == *\\* || $folder == *"{shard}"* ]]; then
		echo "$0: FOLDER must not contain a backslash or {shard}" >&2
		exit 2
	fi
	mkdir -p "$folder"
	logs=${folder//%/%%} # Slurm expands %a, %j and others in a log's name
	name=dass:$(realpath "$folder")
	array=$(sbatch --parsable --job-name="$name" --output="$logs/task-%a.log" \
		--array="${TASKS:-1-$shards}" "$0" --task "$@")
	# singleton also waits for tasks of earlier submissions, which have the same
	# name. If a task fails, the merge leaves the queue instead of waiting forever.
	merge=$(sbatch --parsable --job-name="$name" --output="$logs/merge.log" \
		--dependency="afterok:${array%;*},singleton" --kill-on-invalid-dep=yes "$0" --merge "$folder")
	echo "array ${array%;*} merge ${merge%;*}"
}

case ${1-} in
--task) task "${@:2}" ;;
--merge) merge "$2" ;;
*) submit "$@" ;;
esac
