cmake_minimum_required(VERSION 3.22)
project(lqc VERSION 0.1.0 LANGUAGES C CXX
  DESCRIPTION "A choreographic language and runtime for MPI programs that cannot deadlock")

option(LQC_WERROR "Treat compiler warnings as errors" OFF)
option(LQC_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(LQC_WITH_LLVM "Compile hot local code to machine code, if LLVM 16 to 19 is found" ON)
option(LQC_STATIC_LLVM "Link LLVM's static libraries, if it has them: jobs then start sooner" ON)
option(LQC_WITH_HDF5 "Read and write .h5 files, if HDF5 is found" ON)
option(LQC_WITH_BOOST_MPI "Use Boost.MPI, if one is found that was built for the same MPI" ON)
option(LQC_WITH_PYTHON "Build the Python package, if pybind11 and mpi4py are found" ${PROJECT_IS_TOP_LEVEL})
option(LQC_FUZZ "Build the fuzz targets, with the flags of the `fuzz` preset" OFF)

include(GNUInstallDirs)
include(lib/cmake/Targets.cmake)
include(lib/cmake/ChooseMpi.cmake)

find_package(fmt REQUIRED)

add_subdirectory(lib)
add_subdirectory(tools)
include(lib/cmake/Install.cmake)

if(LQC_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
  # Some of the twins are Boost.MPI programs.
  if(LQC_HAS_BOOST_MPI)
    add_subdirectory(cluster/bench)
  endif()
  add_subdirectory(cluster/bench/counting)
endif()
if(LQC_BUILD_TESTS OR LQC_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
if(LQC_FUZZ AND NOT LQC_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests/sanitized)
endif()
