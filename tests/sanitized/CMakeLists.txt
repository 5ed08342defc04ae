# The file tests and both generators under the sanitizers, for as little compiling as can be: they
# run in the `fuzz` build, and share the front end and the interpreter with the fuzzers.

include(../harness/Harness.cmake)
add_subdirectory(../property property)
add_subdirectory(../local_programs local_programs)

set(programs lqc property_test local_programs_test)
add_custom_target(sanitized_tests)
add_dependencies(sanitized_tests ${programs})

# Adds `target`, and those of this project that it links, to the list called `found`.
function(lqc_add_with_links found target)
  string(REGEX REPLACE "^\\$<LINK_ONLY:(.*)>$" "\\1" target "${target}")
  if(NOT TARGET "${target}" OR target IN_LIST ${found})
    return()
  endif()
  get_target_property(is_imported ${target} IMPORTED)
  if(is_imported)
    return()
  endif()
  list(APPEND ${found} ${target})
  get_target_property(links ${target} LINK_LIBRARIES)
  foreach(link IN LISTS links)
    lqc_add_with_links(${found} "${link}")
  endforeach()
  set(${found} ${${found}} PARENT_SCOPE)
endfunction()

# What no fuzzer uses would take longer to optimise than it runs, and needs no coverage counters.
lqc_add_with_links(fuzzed fuzz_targets)
foreach(target IN LISTS programs ITEMS lqc_llvm)
  lqc_add_with_links(others ${target})
endforeach()
list(REMOVE_ITEM others ${fuzzed})
foreach(target IN LISTS others)
  target_compile_options(${target} PRIVATE -O0 -fno-sanitize=fuzzer-no-link -Wno-unused-command-line-argument)
endforeach()

cmake_host_system_information(RESULT cores QUERY NUMBER_OF_LOGICAL_CORES)
lqc_python_test(sanitized/cases ../file_tests.py --jobs=${cores} --timeout=300 --one-count --one-run
  --engine=check --engine=sim --engine=eval ${PROJECT_SOURCE_DIR}/tests/cases)
set_tests_properties(sanitized/cases PROPERTIES PROCESSORS ${cores} TIMEOUT 1200)

# Other seeds than those of the optimised run, so that more programs are tried in all.
add_test(NAME sanitized/choreographies COMMAND property_test --seed=1000001 --count=30 --damage=1 --native=15)
add_test(NAME sanitized/local-programs COMMAND local_programs_test --seed=1000001 --count=20)
add_test(NAME sanitized/numeric-arrays COMMAND local_programs_test --numeric-arrays --seed=1000001 --count=10)
add_test(NAME sanitized/sequences COMMAND local_programs_test --sequences --seed=1000001 --count=10)
foreach(name choreographies local-programs numeric-arrays sequences)
  lqc_detect_leaks(sanitized/${name})
endforeach()
