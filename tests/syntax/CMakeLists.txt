lqc_unit_test(syntax
  SOURCES errors_test.cpp grammar_test.cpp load_test.cpp robustness_test.cpp
  USES syntax)
target_compile_definitions(syntax_test PRIVATE LQC_APPS_DIR="${PROJECT_SOURCE_DIR}/apps")
set_target_properties(syntax_test PROPERTIES UNITY_BUILD ON)
