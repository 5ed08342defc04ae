add_library(faults_plugin MODULE plugin.c)
set_target_properties(faults_plugin PROPERTIES
  PREFIX "" C_VISIBILITY_PRESET default LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)

lqc_python_test(faults/failures test_failures.py)
lqc_python_test(faults/signals test_signals.py)
