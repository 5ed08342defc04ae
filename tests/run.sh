#!/usr/bin/env bash
# usage: [PRESET=sanitize] tests/run.sh [--quick] [CTEST-OPTION...]
# Installs what is missing, builds everything, and runs the tests. With CI=true, warnings are errors, and so is a
# test that is skipped.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

preset=${PRESET:-release}
strict=OFF
if [[ ${CI:-} == true ]]; then strict=ON; fi
# Every phase and both tiers, without the tests that launch many jobs, wait for signals or build packages.
quick='^(unit|structure|reference|cases)/|^api/embedding/|^library/manual$'
selection=()
if [[ ${1:-} == --quick ]]; then
  selection=(--tests-regex "$quick" --exclude-regex '^cases/acceptance$')
  shift
fi

groups=(product tests)
if [[ $preset == mpich ]]; then
  groups+=(mpich)
  export LQC_TARGET=mpich_tests
fi

tools/setup.sh "${groups[@]}"
tools/build.sh "$preset" -DLQC_WERROR=$strict
# A skip shows only in a test's output, so the report must have all of it.
report=$PWD/build/$preset/tests.xml
rm -f "$report"
ctest --preset "$preset" --parallel "$(nproc)" --output-junit "$report" --test-output-size-passed 100000000 \
  "${selection[@]}" "$@"
if [[ -f $report ]]; then python3 -B tests/list_skips.py "$report" || [[ $strict == OFF ]]; fi
