find_package(GTest REQUIRED)
include(harness/Harness.cmake)

add_subdirectory(apps)
add_subdirectory(cases)
add_subdirectory(scripts)
add_subdirectory(structure)

# lqc_unit_test(name SOURCES files... USES phases... LINKS libraries...) makes a GoogleTest program.
function(lqc_unit_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;USES;LINKS")
  list(TRANSFORM arg_USES PREPEND lqc_)
  add_executable(${name}_test ${arg_SOURCES})
  set_target_properties(${name}_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  target_include_directories(${name}_test PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(${name}_test PRIVATE ${arg_USES} ${arg_LINKS} GTest::gtest_main)
  lqc_compile_options(${name}_test)
  # Test bodies are large and run once: optimising them only slows the build.
  target_compile_options(${name}_test PRIVATE -O0)
  add_test(NAME unit/${name} COMMAND ${name}_test)
endfunction()

add_subdirectory(support)
add_subdirectory(syntax)
add_subdirectory(library)
add_subdirectory(sim)
add_subdirectory(local)
