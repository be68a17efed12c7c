#!/bin/bash
# One sweep on this machine and on others that you reach by SSH without a password.
# Each needs the environment at the same path. Ray stops everywhere when the sweep ends.
#
#   bash ssh.sh 'node1 node2' algo=asde -m 'seed=range(51)'
set -euo pipefail

read -ra hosts <<< "${1:?Give the other machines, and then the sweep}"
shift

RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
# Without this file, Ray's head asks cloud metadata addresses which cloud it is in.
[ -e ~/ray_bootstrap_config.yaml ] || echo '{}' > ~/ray_bootstrap_config.yaml

# Reads the token, starts a Ray node, says so, and stops the node when its input closes.
node() {
    read -r RAY_AUTH_TOKEN
    export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
    setsid "$@" < /dev/null > /dev/null &
    local group=$!
    trap '' INT HUP TERM PIPE
    wait "$group" && echo started && cat > /dev/null
    kill -KILL -- "-$group" 2> /dev/null
}

ray=$(command -v ray)
# This machine's address, as the others see it.
head=$(ssh -n -o BatchMode=yes "${hosts[0]}" 'echo "${SSH_CLIENT%% *}"')

# The command inherits the nodes' inputs, so they close however it ends.
coproc node "$ray" start --head --node-ip-address="$head" --include-dashboard=false
exec {input}>&"${COPROC[1]}"
echo "$RAY_AUTH_TOKEN" >&"$input"
read -r <&"${COPROC[0]}"

for host in "${hosts[@]}"; do
    start="$(declare -f node); node ${ray@Q} start --address=$head:6379"
    exec {input}> >(ssh -o BatchMode=yes "$host" "bash -c ${start@Q}" > /dev/null)
    echo "$RAY_AUTH_TOKEN" >&"$input"
done

exec python -m orchestrator cluster=ray cluster.address="$head:6379" "$@"
