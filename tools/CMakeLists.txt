find_package(CLI11 2.1 REQUIRED)

add_library(lqc_cli STATIC cli/command_line.cpp)
target_include_directories(lqc_cli PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(lqc_cli PUBLIC lqc_driver PRIVATE CLI11::CLI11)
# It runs once, and is large.
target_compile_options(lqc_cli PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)

add_executable(lqc
  lqc/dump.cpp lqc/dump_local.cpp lqc/explain.cpp lqc/fmt.cpp lqc/journal.cpp lqc/lsp.cpp lqc/main.cpp lqc/run.cpp lqc/table.cpp)
target_link_libraries(lqc PRIVATE lqc_cli lqc_format lqc_formats lqc_lsp lqc_network lqc_observe lqc_os lqc_reference lqc_sim)
# It reads the version in mpi.h, and links nothing of MPI. Being apart, it leaves the rest the same for every MPI.
add_library(lqc_mpi_version OBJECT lqc/mpi_version.cpp)
target_include_directories(lqc_mpi_version SYSTEM PRIVATE ${MPI_C_INCLUDE_DIRS})
target_compile_definitions(lqc_mpi_version PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
target_link_libraries(lqc_mpi_version PRIVATE fmt::fmt)
lqc_compile_options(lqc_mpi_version)
target_link_libraries(lqc PRIVATE lqc_mpi_version)
# `lqc explain` prints sections of the manual, so that their text stands once.
set(manual ${PROJECT_SOURCE_DIR}/docs/diagnostics.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${manual})
file(READ ${manual} manual_text)
file(CONFIGURE OUTPUT generated/diagnostics_manual.inc CONTENT "R\"manual(@manual_text@)manual\"" @ONLY)
target_include_directories(lqc PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)

add_executable(lqc-run
  lqc-run/main.cpp lqc-run/node.cpp lqc-run/observation.cpp
  lqc-run/shared_output.cpp lqc-run/signals.cpp lqc-run/threads.cpp lqc-run/whereabouts.cpp)
target_link_libraries(lqc-run PRIVATE lqc_cli lqc_api lqc_observe)

foreach(target IN ITEMS lqc lqc-run)
  target_sources(${target} PRIVATE cli/immediate_exit.cpp)
endforeach()

foreach(target IN ITEMS lqc_cli lqc lqc-run)
  lqc_compile_options(${target})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON)
endforeach()
