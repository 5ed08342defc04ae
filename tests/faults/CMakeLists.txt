add_library(faults_plugin MODULE plugin.c)
add_library(unruly_plugin MODULE unruly_plugin.cpp)
target_compile_options(unruly_plugin PRIVATE -O0)
set_target_properties(faults_plugin unruly_plugin PROPERTIES
  PREFIX "" C_VISIBILITY_PRESET default CXX_VISIBILITY_PRESET default
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)

lqc_python_test(faults/children test_children.py)
lqc_python_test(faults/exits test_exits.py)
lqc_python_test(faults/floats test_floats.py)
lqc_python_test(faults/failures test_failures.py)
lqc_python_test(faults/launchers test_launchers.py)
lqc_python_test(faults/same_bits test_same_bits.py)
lqc_python_test(faults/signals test_signals.py)
