#!/bin/bash
# One sweep as a job of the Ray cluster whose dashboard is at RAY_ADDRESS. The present folder
# goes with it. The first argument is the store: a server, or a lasting file on the head.
#
#   bash ray-job.sh sqlite:////data/mlflow.db algo=asde -m 'seed=range(51)'
set -euo pipefail

store=${1:?Give the store, and then the sweep}
shift

# The command travels as a file, since older versions of Ray drop the quotes of arguments.
command=$(mktemp sweep-XXXXXX)
trap 'rm "$command"' EXIT
printf '%q ' exec python -m orchestrator cluster=ray tracking.uri="$store" "$@" > "$command"

ray job submit --working-dir . -- bash "$command"
