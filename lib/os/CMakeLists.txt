find_package(Threads REQUIRED)

lqc_phase(os
  SOURCES
    child_environment.cpp
    descriptor.cpp
    directories.cpp
    error.cpp
    exit.cpp
    float_state.cpp
    foreign_output.cpp
    fortran_units.cpp
    heritage.cpp
    installed_file.cpp
    keeper.cpp
    launcher/ending.cpp
    launcher/processes.cpp
    launcher/streams.cpp
    launcher/variables.cpp
    parts/file_part.cpp
    parts/region.cpp
    process.cpp
    read_file.cpp
    standard_input.cpp
    system.cpp
    write_file.cpp
  USES support
  LINKS Threads::Threads ${CMAKE_DL_LIBS})
target_compile_definitions(lqc_os PRIVATE
  LQC_INSTALL_LIBDIR="${CMAKE_INSTALL_LIBDIR}"
  LQC_BUILD_TREE="${CMAKE_BINARY_DIR}"
  LQC_PRIVATE_FOLDER="${LQC_PRIVATE_FOLDER}")

add_executable(lqc_keeper keeper/keeper.c)
lqc_compile_options(lqc_keeper)
target_compile_definitions(lqc_keeper PRIVATE _GNU_SOURCE)
set_target_properties(lqc_keeper PROPERTIES
  OUTPUT_NAME keeper RUNTIME_OUTPUT_DIRECTORY $<1:${LQC_PRIVATE_FOLDER}> UNITY_BUILD OFF)
add_dependencies(lqc_os lqc_keeper)
