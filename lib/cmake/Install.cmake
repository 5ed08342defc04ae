# What `cmake --install` and `cpack` make. No installed file names its prefix, so it can be moved.

include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/lqc)
set(generated ${PROJECT_BINARY_DIR}/package)

# A site's MPI or Boost may be outside the loader's path.
set_target_properties(lqc lqc-run lqc_shared PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS lqc lqc-run)
install(TARGETS lqc_shared EXPORT lqc INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS lqc_keeper RUNTIME DESTINATION ${CMAKE_INSTALL_LIBDIR}/lqc)
foreach(module IN ITEMS lqc_llvm lqc_npz lqc_hdf5)
  if(TARGET ${module})
    install(TARGETS ${module} LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/lqc)
  endif()
endforeach()
install(DIRECTORY ${PROJECT_SOURCE_DIR}/lib/include/lqc TYPE INCLUDE)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ TYPE DOC)
include(${CMAKE_CURRENT_LIST_DIR}/Licences.cmake)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/tools/man/ DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
foreach(folder IN ITEMS vim/vimfiles nvim/site)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/tools/editors/vim/ DESTINATION ${CMAKE_INSTALL_DATADIR}/${folder})
endforeach()
install(DIRECTORY ${PROJECT_SOURCE_DIR}/tools/editors/vscode DESTINATION ${CMAKE_INSTALL_DATADIR}/lqc)
set(cluster ${PROJECT_SOURCE_DIR}/cluster)
install(FILES ${cluster}/hostfile ${cluster}/job.pbs ${cluster}/job.slurm ${PROJECT_SOURCE_DIR}/apps/sweep.chor
  DESTINATION ${CMAKE_INSTALL_DATADIR}/lqc)
install(PROGRAMS ${cluster}/scaling.py DESTINATION ${CMAKE_INSTALL_DATADIR}/lqc)
install(FILES ${cluster}/modulefile
  DESTINATION ${CMAKE_INSTALL_DATADIR}/modulefiles/lqc RENAME ${PROJECT_VERSION})

# find_package(lqc). Whatever is released keeps working, so any later version will do.
install(EXPORT lqc NAMESPACE lqc:: FILE lqcTargets.cmake DESTINATION ${package_dir})
configure_package_config_file(${CMAKE_CURRENT_LIST_DIR}/lqcConfig.cmake.in ${generated}/lqcConfig.cmake
  INSTALL_DESTINATION ${package_dir} NO_SET_AND_CHECK_MACRO)
write_basic_package_version_file(${generated}/lqcConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${generated}/lqcConfig.cmake ${generated}/lqcConfigVersion.cmake
  ${CMAKE_CURRENT_LIST_DIR}/lqcFortran.cmake ${CMAKE_CURRENT_LIST_DIR}/lqcMpiFamily.cmake DESTINATION ${package_dir})

# pkg-config. MPI's own file has no fixed name, so this one has the flags of the MPI that was used.
function(lqc_write_pkg_config file)
  file(RELATIVE_PATH pc_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
  string(REGEX REPLACE "/$" "" pc_to_prefix ${pc_to_prefix})
  set(prefix "\${prefix}")
  cmake_path(APPEND prefix ${CMAKE_INSTALL_LIBDIR} OUTPUT_VARIABLE pc_libdir)
  cmake_path(APPEND prefix ${CMAKE_INSTALL_INCLUDEDIR} OUTPUT_VARIABLE pc_includedir)
  list(TRANSFORM MPI_C_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE includes)
  string(JOIN " " pc_mpi_cflags ${includes} -DOMPI_SKIP_MPICXX -DMPICH_SKIP_MPICXX)
  string(JOIN " " pc_mpi_libs ${MPI_C_LINK_FLAGS} ${MPI_C_LIBRARIES})
  configure_file(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/lqc.pc.in ${file} @ONLY)
endfunction()
find_package(MPI REQUIRED COMPONENTS C)
lqc_write_pkg_config(${generated}/lqc.pc)
install(FILES ${generated}/lqc.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The lqc developers" CACHE STRING "The maintainer of the .deb")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "One .chor program describes every rank. This package has the tools that check\nand run it, and the library that embeds it in C++, C, Fortran and Python programs.")
  # dpkg-shlibdeps finds the libraries. It cannot know of mpirun, or of the headers that hosts need.
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libopenmpi-dev, libboost-serialization-dev")
  if(TARGET lqc_python)
    string(APPEND CPACK_DEBIAN_PACKAGE_RECOMMENDS ", python3-mpi4py, python3-numpy")
    set(CPACK_CUSTOM_INSTALL_VARIABLES LQC_FINAL_PREFIX=/usr)
  endif()
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
  if(LQC_MPI_FAMILY STREQUAL "MPICH")
    string(REPLACE openmpi-bin mpich CPACK_DEBIAN_PACKAGE_DEPENDS "${CPACK_DEBIAN_PACKAGE_DEPENDS}")
    string(REPLACE libopenmpi-dev libmpich-dev CPACK_DEBIAN_PACKAGE_RECOMMENDS "${CPACK_DEBIAN_PACKAGE_RECOMMENDS}")
  endif()
  set(CPACK_SOURCE_IGNORE_FILES "/\\\\.git/" "/build/")
  include(CPack)
endif()
