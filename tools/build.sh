#!/usr/bin/env bash
# usage: [LQC_TARGET=NAME] tools/build.sh PRESET [CMAKE-OPTION...]
# Configures and builds, with no more compilers at once than fit in memory. Each target is compiled as
# one unit, which suits a build from nothing. For editing, `cmake --preset PRESET` goes back to single files.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

job_count() {
  local bytes_per_job=$((1500 << 20)) bytes limit file jobs cores
  if [[ ! -r /proc/meminfo ]]; then
    echo 2
    return
  fi
  cores=$(nproc)
  bytes=$(($(awk '/^MemAvailable:/ { print $2 }' /proc/meminfo) << 10))
  # In a container, /proc/meminfo describes the host.
  for file in /sys/fs/cgroup/memory.max /sys/fs/cgroup/memory/memory.limit_in_bytes; do
    limit=$(cat "$file" 2>/dev/null || true)
    if [[ $limit =~ ^[0-9]+$ ]] && ((limit < bytes)); then bytes=$limit; fi
  done
  jobs=$((bytes / bytes_per_job))
  echo $((jobs < 1 ? 1 : jobs < cores ? jobs : cores))
}

cmake --preset "${1:?name a preset: release, debug, sanitize, fuzz, no-llvm or mpich}" -DCMAKE_UNITY_BUILD=ON "${@:2}"
cmake --build --preset "$1" ${LQC_TARGET:+--target "$LQC_TARGET"} --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(job_count)}"
