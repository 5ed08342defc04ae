lqc_unit_test(library SOURCES csv_dialects_test.cpp csv_test.cpp formats_test.cpp math_test.cpp os_test.cpp process_test.cpp
  radix_sort_test.cpp USES formats frequent math)

add_library(library_test_plugin MODULE plugin.c)
set_target_properties(library_test_plugin PROPERTIES
  OUTPUT_NAME plugin LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/library)
target_link_libraries(library_test_plugin PRIVATE m)
lqc_compile_options(library_test_plugin)

foreach(name array_files blocks complex exact_sum failures formats integers json manual native paths tables text)
  lqc_python_test(library/${name} test_${name}.py)
endforeach()
if(TARGET lqc_hdf5)
  lqc_python_test(library/hdf5 test_hdf5.py)
endif()
