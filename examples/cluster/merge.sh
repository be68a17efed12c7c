#!/bin/bash
# Merges the stores of a job array, parts/*.db, into one. Merging again adds only new runs.
#
#   bash merge.sh [tracking.uri=...]
set -euo pipefail

for part in parts/*.db; do
    python -m orchestrator import file="$part" "$@"
done
