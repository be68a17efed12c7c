#!/bin/bash
# An autoscaling Ray cluster on this machine's loopback, for trying things out. Ctrl-C ends it.
# It has no workers until a sweep asks for some. The variable keeps the sweep on loopback too:
#
#   RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER=0 python -m orchestrator cluster=ray -m 'seed=range(51)'
set -euo pipefail

export RAY_FAKE_CLUSTER=1 RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER=0
export RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
ray get-auth-token --generate > /dev/null
# Without this file, Ray's head asks cloud metadata addresses which cloud it is in.
[ -e ~/ray_bootstrap_config.yaml ] || echo '{}' > ~/ray_bootstrap_config.yaml

exec ray start --head --num-cpus=0 --include-dashboard=false --block \
    --autoscaling-config="$(dirname "$(realpath "$0")")/autoscaler.yaml"
