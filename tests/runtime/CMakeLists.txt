add_library(runtime_job STATIC job.cpp)
target_include_directories(runtime_job PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_compile_definitions(runtime_job PRIVATE LQC_RUNTIME_CASES="${PROJECT_SOURCE_DIR}/tests/cases/runtime")
target_link_libraries(runtime_job PUBLIC lqc_driver lqc_sim)
lqc_compile_options(runtime_job)
target_compile_options(runtime_job PRIVATE -O0)

lqc_unit_test(runtime SOURCES codec_test.cpp endpoint_test.cpp interpreter_test.cpp overlap_test.cpp LINKS runtime_job)
set_target_properties(runtime_test PROPERTIES UNITY_BUILD ON)
