# The tests build it themselves. This gives the linter its flags.
add_library(consumer_host OBJECT EXCLUDE_FROM_ALL consumer/host.cpp)
target_link_libraries(consumer_host PRIVATE lqc::lqc)

# A host that is built without a sanitizer cannot load a library that has one.
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  return()
endif()

list(APPEND LQC_TEST_ENVIRONMENT LQC_CMAKE=${CMAKE_COMMAND})
if(TARGET lqc_python)
  list(APPEND LQC_TEST_ENVIRONMENT LQC_PACKAGE_PYTHON=$<TARGET_PROPERTY:lqc_python,LQC_INTERPRETER>)
endif()
lqc_python_test(package/install test_install.py)
lqc_python_test(package/fetch test_fetch.py)
# It is the longest, so it starts first.
set_tests_properties(package/fetch PROPERTIES COST 100 PROCESSORS 2)
