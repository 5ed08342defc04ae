find_package(PNG REQUIRED)
find_package(ZLIB REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
pkg_check_modules(ZIP REQUIRED IMPORTED_TARGET libzip>=1.5)

# File formats, in plain C++ that knows nothing of the language's values.
lqc_phase(formats
  SOURCES
    arrays/array_file.cpp
    arrays/npy_data.cpp
    arrays/npy_header.cpp
    gzip.cpp
    json.cpp
    number.cpp
    png.cpp
    table/comments.cpp
    table/costs/costs.cpp
    table/costs/split_costs.cpp
    table/costs/top_costs.cpp
    table/describe.cpp
    table/embedded.cpp
    table/joined.cpp
    table/last_row.cpp
    table/lookalikes.cpp
    table/names.cpp
    table/reader.cpp
    table/reading.cpp
    table/records.cpp
    table/sample.cpp
    table/settings.cpp
    table/styles.cpp
    table/table.cpp
    table/tecplot.cpp
    table/writer.cpp
    text.cpp
  USES os support
  LINKS PNG::PNG ZLIB::ZLIB nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})

# lqc_archive_module(name SOURCES files... LINKS libraries...) makes lqc-<name>.so,
# which lqc_formats opens on first use.
add_custom_target(lqc_archives)
function(lqc_archive_module name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LINKS")
  add_library(lqc_${name} MODULE ${arg_SOURCES})
  lqc_compile_options(lqc_${name})
  target_link_libraries(lqc_${name} PRIVATE lqc_formats ${arg_LINKS})
  set_target_properties(lqc_${name} PROPERTIES
    PREFIX "" OUTPUT_NAME lqc-${name} LIBRARY_OUTPUT_DIRECTORY $<1:${LQC_PRIVATE_FOLDER}> INSTALL_RPATH_USE_LINK_PATH ON)
  string(TOUPPER ${name} upper)
  set_property(SOURCE arrays/array_file.cpp APPEND PROPERTY
    COMPILE_DEFINITIONS LQC_${upper}_MODULE="lqc-${name}${CMAKE_SHARED_MODULE_SUFFIX}")
  add_dependencies(lqc_archives lqc_${name})
endfunction()

lqc_archive_module(npz SOURCES arrays/npz_module.cpp LINKS PkgConfig::ZIP)

if(LQC_WITH_HDF5)
  find_package(HDF5 1.10 COMPONENTS C QUIET)
endif()
if(LQC_WITH_HDF5 AND HDF5_FOUND)
  lqc_archive_module(hdf5
    SOURCES
      arrays/hdf5_module.cpp
      arrays/hdf5_read.cpp
      arrays/hdf5_write.cpp
    LINKS HDF5::HDF5)
  if(HDF5_IS_PARALLEL)
    # Its header includes MPI's.
    find_package(MPI REQUIRED COMPONENTS C)
    target_link_libraries(lqc_hdf5 PRIVATE MPI::MPI_C)
    target_compile_definitions(lqc_hdf5 PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  endif()
else()
  message(STATUS "lqc: building without HDF5, so .h5 files will be refused")
endif()
