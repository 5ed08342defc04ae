lqc_unit_test(local
  SOURCES checked.cpp conformance_test.cpp copies_test.cpp machine_test.cpp native_code_test.cpp
    value_test.cpp verifier_test.cpp
  USES check jit library library_sources machine syntax)
target_compile_definitions(local_test PRIVATE LQC_CASES="${PROJECT_SOURCE_DIR}/tests/cases/local")
set_target_properties(local_test PROPERTIES UNITY_BUILD ON)
