#!/usr/bin/env bash
# usage: tests/sanitized/run.sh [CTEST-OPTION...]
# Installs what is missing, and runs the file tests and both generators under the sanitizers.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

tools/setup.sh product tests fuzz
LQC_TARGET=sanitized_tests tools/build.sh fuzz
ctest --preset fuzz --parallel "$(nproc)" "$@"
