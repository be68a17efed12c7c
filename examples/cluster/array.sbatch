#!/bin/bash
# One part of a sweep for each task of a Slurm job array, stored in parts/<part>.db.
# The first argument is the number of parts. Keep it when you submit only some of them again.
#
#   sbatch --array=0-9 array.sbatch 10 algo=asde -m 'seed=range(51)'
#   python -m orchestrator import 'file=parts/*.db'   # when all have ended
#
#SBATCH --nodes=1 --ntasks=1 --cpus-per-task=8 --time=12:00:00
#SBATCH --signal=B:TERM@60
set -euo pipefail

part=${SLURM_ARRAY_TASK_ID:?Submit this with --array, as in --array=0-9}
parts=${1:?Give the number of parts, and then the sweep}
shift

exec python -m orchestrator shard="$part/$parts" tracking.uri="sqlite:///parts/$part.db" "$@"
