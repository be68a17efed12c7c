#!/bin/bash
# One sweep on this machine and on others that you reach by SSH without a password.
# Each needs bash as your shell, and the environment at the same path.
# Ray stops everywhere when the sweep ends.
#
#   bash ssh.sh 'node1 node2' algo=asde -m 'seed=range(51)'
set -euo pipefail

read -ra hosts <<< "${1:?Give the other machines, and then the sweep}"
shift

RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
# Without this file, Ray's head asks cloud metadata addresses which cloud it is in.
[ -e ~/ray_bootstrap_config.yaml ] || echo '{}' > ~/ray_bootstrap_config.yaml

# Starts a Ray node in a process group of its own.
start() {
    set -m
    "$@" < /dev/null > /dev/null &
    group=$!
    set +m
}

# The command holds the other end of the input, so that closes however the command ends.
stop_when_input_closes() {
    trap '' INT HUP TERM
    cat > /dev/null
    kill -KILL -- "-$group"
}

ray=$(command -v ray)
# This machine's address, as the others see it.
head=$(ssh -n -o BatchMode=yes "${hosts[0]}" 'echo "${SSH_CLIENT%% *}"')

start "$ray" start --head --node-ip-address="$head" --include-dashboard=false
exec {input}> >(stop_when_input_closes)
wait "$group"

node="$(declare -f start stop_when_input_closes)
    read -r RAY_AUTH_TOKEN
    export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
    start ${ray@Q} start --address=$head:6379
    stop_when_input_closes"
for host in "${hosts[@]}"; do
    exec {input}> >(ssh -o BatchMode=yes "$host" "$node")
    echo "$RAY_AUTH_TOKEN" >&"$input"
done

exec python -m orchestrator cluster=ray cluster.address="$head:6379" "$@"
