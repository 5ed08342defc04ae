lqc_phase(driver
  SOURCES
    back_end.cpp
    compile.cpp
    early_exit.cpp
    engine.cpp
    files.cpp
    journalling.cpp
    large_stack.cpp
    options.cpp
    params.cpp
    rejection.cpp
  USES check jit journal library library_sources optimise project runtime syntax)
target_compile_definitions(lqc_driver PRIVATE LQC_VERSION="${PROJECT_VERSION}")
set_target_properties(lqc_driver PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
