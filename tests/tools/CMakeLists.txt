add_library(tools_plugin MODULE plugin.c)
set_target_properties(tools_plugin PROPERTIES
  PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)

lqc_python_test(tools/lqc test_lqc.py)
lqc_python_test(tools/lqc-run test_lqc_run.py)
lqc_python_test(tools/architecture test_architecture.py)
