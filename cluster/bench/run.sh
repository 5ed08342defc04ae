#!/usr/bin/env bash
# Installs what is missing, builds, and runs the benchmarks. The arguments are those of bench.py.
# Unless they name workloads, growth.py follows.
set -euo pipefail
root=$(dirname "${BASH_SOURCE[0]}")/../..

"$root/tools/setup.sh" product tests
"$root/tools/build.sh" release
# The Python that the build found is the one with NumPy.
python=$(sed -n 's/^LQC_PYTHON:[A-Z]*=//p' "$root/build/release/CMakeCache.txt")
"$python" "$root/cluster/bench/bench.py" "$@"

shared_options=()
while (($#)); do
  case $1 in
    --quick | --build=* | --output=*) shared_options+=("$1") ;;
    --build | --output) shared_options+=("$1" "$2") && shift ;;
    --pairs | --references) shift ;;
    -h | --help | [!-]*) exit ;;
  esac
  shift
done
exec "$python" "$root/cluster/bench/growth.py" "${shared_options[@]}"
