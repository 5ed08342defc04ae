#!/usr/bin/env bash
# Installs what is missing, builds lqc, and runs a job on eight ranks.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

tools/setup.sh product
tools/build.sh release -DLQC_BUILD_TESTS=OFF

job=(mpirun --oversubscribe -n 8 build/release/bin/lqc-run apps/queens.chor --n=12)
if [[ $(id -u) == 0 ]]; then job=(mpirun --allow-run-as-root "${job[@]:1}"); fi
mapfile -t loopback <tools/loopback.env
printf '\n$ %s\n' "${job[*]}"
env "${loopback[@]}" PATH="$PWD/build/release/mpi:$PATH" "${job[@]}"
printf '\nlqc and lqc-run are in %s\n' "$PWD/build/release/bin"
