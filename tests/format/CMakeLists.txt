lqc_unit_test(format
  SOURCES
    properties_test.cpp
    style_test.cpp
  USES format
  LINKS property_generator)
target_compile_definitions(format_test PRIVATE LQC_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
set_target_properties(format_test PROPERTIES UNITY_BUILD ON)

lqc_python_test(format/command test_fmt.py)
lqc_python_test(format/tree test_tree.py)
