#!/bin/bash
# One sweep on a Ray cluster that spans the nodes of a Slurm job. Submit it again to resume.
#
#   sbatch --nodes=4 slurm.sbatch algo=asde -m 'seed=range(51)'
#
#SBATCH --nodes=2 --ntasks-per-node=1 --cpus-per-task=32 --time=12:00:00
#SBATCH --signal=B:TERM@60
set -euo pipefail

RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
# Without this file, Ray's head asks cloud metadata addresses which cloud it is in.
[ -e ~/ray_bootstrap_config.yaml ] || echo '{}' > ~/ray_bootstrap_config.yaml

head=$(getent ahostsv4 "$SLURMD_NODENAME" | awk 'NR == 1 { print $1 }')
port=$((20000 + SLURM_JOB_ID % 10000))  # other jobs may share the node
node=(--object-store-memory=300000000 --min-worker-port=0 --max-worker-port=0)

# One CPU of the head is left for the command and the store.
ray start --head --node-ip-address="$head" --port="$port" --include-dashboard=false \
    --num-cpus=$((SLURM_CPUS_PER_TASK - 1)) "${node[@]}"

others=$((SLURM_JOB_NUM_NODES - 1))
if ((others)); then
    srun --nodes="$others" --ntasks="$others" --exclude="$SLURMD_NODENAME" \
        --cpus-per-task="$SLURM_CPUS_PER_TASK" --kill-on-bad-exit=0 --wait=0 \
        ray start --address="$head:$port" --num-cpus="$SLURM_CPUS_PER_TASK" "${node[@]}" --block &
fi

# `exec` lets the command get Slurm's signal, a minute before the time limit.
exec python -m orchestrator cluster=ray cluster.address="$head:$port" "$@"
