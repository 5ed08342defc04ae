# Programs that embed lqc. This folder also builds on its own, against an installed copy:
#   cmake -S apps/hosts -B build/hosts -DCMAKE_PREFIX_PATH=<prefix> && cmake --build build/hosts
cmake_minimum_required(VERSION 3.22)

if(NOT TARGET lqc::lqc)
  project(lqc_hosts LANGUAGES C CXX)
  include(CheckLanguage)
  check_language(Fortran)
  if(CMAKE_Fortran_COMPILER)
    enable_language(Fortran)
  endif()
  find_package(lqc REQUIRED)
endif()

add_executable(heat heat.cpp)
target_link_libraries(heat PRIVATE lqc::lqc)

if(LQC_HAS_BOOST_MPI)
  find_package(Boost REQUIRED CONFIG COMPONENTS mpi serialization)
  add_executable(shots shots.cpp)
  target_link_libraries(shots PRIVATE lqc::lqc Boost::mpi Boost::serialization)
endif()

add_executable(mean_c mean.c)
target_link_libraries(mean_c PRIVATE lqc::lqc)

if(TARGET lqc::fortran)
  add_executable(mean_fortran mean.f90)
  target_link_libraries(mean_fortran PRIVATE lqc::fortran)
endif()
