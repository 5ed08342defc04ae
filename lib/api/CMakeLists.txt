find_package(MPI REQUIRED COMPONENTS C CXX)

lqc_phase(api
  SOURCES
    abort.cpp
    callbacks.cpp
    definitions.cpp
    entry.cpp
    host_array.cpp
    host_classes.cpp
    host_types.cpp
    host_values.cpp
    job.cpp
    peers.cpp
    session.cpp
    type_table.cpp
    views.cpp
  USES driver mpi
  LINKS ${CMAKE_DL_LIBS})
target_include_directories(lqc_api PUBLIC ${PROJECT_SOURCE_DIR}/lib/include)
target_compile_definitions(lqc_api PUBLIC OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
target_link_libraries(lqc_api PUBLIC MPI::MPI_C)
set_target_properties(lqc_api PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

# The library that hosts link. Its binary interface is lqc.h alone.
add_library(lqc_shared SHARED c_interface.cpp)
add_library(lqc::lqc ALIAS lqc_shared)
lqc_compile_options(lqc_shared)
target_link_libraries(lqc_shared PRIVATE lqc_api INTERFACE $<BUILD_INTERFACE:MPI::MPI_CXX>)
target_include_directories(lqc_shared INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/lib/include>)
target_link_options(lqc_shared PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map
  # It leaves handlers for `exit`, so it must not be unloaded.
  LINKER:-z,nodelete)
set_target_properties(lqc_shared PROPERTIES
  OUTPUT_NAME lqc EXPORT_NAME lqc VERSION ${PROJECT_VERSION} SOVERSION 0
  LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

# CMake refuses a C++ feature in a project that fetches this one and has not enabled C++ itself.
get_directory_property(top_has_cxx DIRECTORY ${CMAKE_SOURCE_DIR} DEFINITION CMAKE_CXX_COMPILER_LOADED)
if(top_has_cxx)
  target_compile_features(lqc_shared INTERFACE $<BUILD_INTERFACE:cxx_std_20>)
endif()

include(${PROJECT_SOURCE_DIR}/lib/cmake/lqcFortran.cmake)
lqc_add_fortran(${PROJECT_SOURCE_DIR}/lib/include/lqc/lqc.f90)
