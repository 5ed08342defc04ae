#!/usr/bin/env bash
# usage: [PRESET=sanitize] tests/run.sh [CTEST-OPTION...]
# Installs what is missing, builds everything, and runs the tests.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

preset=${PRESET:-release}
strict=OFF
if [[ ${CI:-} == true ]]; then strict=ON; fi

tools/setup.sh product tests
tools/build.sh "$preset" -DLQC_WERROR=$strict
ctest --preset "$preset" --parallel "$(nproc)" "$@"
