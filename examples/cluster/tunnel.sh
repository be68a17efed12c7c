#!/bin/bash
# Any command, with the MLflow server on port 5000 of another machine's loopback as its store.
#
#   bash tunnel.sh tracking-host algo=asde -m 'seed=range(51)'
set -euo pipefail

host=${1:?Give the machine of the server, and then the command}
shift

control=$(mktemp -d)/ssh
ssh -f -N -M -S "$control" -o ExitOnForwardFailure=yes -L 127.0.0.1:5000:127.0.0.1:5000 "$host"
trap 'ssh -q -S "$control" -O exit "$host"; rm -r "${control%/*}"' EXIT

MLFLOW_TRACKING_URI=http://127.0.0.1:5000 python -m orchestrator "$@"
