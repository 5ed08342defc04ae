# Plain C++, built as most is: the project's -O2, for no particular processor.
add_executable(everyday_twins
  ../twins/huge_pages.cpp
  twins/graphs.cpp
  twins/hashing.cpp
  twins/main.cpp
  twins/numeric.cpp
  twins/recursion.cpp
  twins/sorting.cpp
  twins/strings.cpp
)
set_target_properties(everyday_twins PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
lqc_compile_options(everyday_twins)
target_compile_options(everyday_twins PRIVATE -O2)
