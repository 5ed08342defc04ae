#!/usr/bin/env bash
# Installs what is missing, builds, and runs the benchmarks. The arguments are those of bench.py.
set -euo pipefail
root=$(dirname "${BASH_SOURCE[0]}")/../..

"$root/tools/setup.sh" product tests
"$root/tools/build.sh" release
# The Python that the build found is the one with NumPy.
python=$(sed -n 's/^LQC_PYTHON:[A-Z]*=//p' "$root/build/release/CMakeCache.txt")
exec "$python" "$root/cluster/bench/bench.py" "$@"
