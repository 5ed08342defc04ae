# The library's .chor files travel inside the binary, so an installation has no data files to find.
set(embedded "")
foreach(name basics math arrays complex numeric grids strings map processes files)
  set(path ${CMAKE_CURRENT_SOURCE_DIR}/chor/${name}.chor)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  file(READ ${path} text)
  string(APPEND embedded
    "  files.push_back(sources.add(\"<library>/${name}.chor\", R\"chor(${text})chor\", true));\n")
endforeach()
configure_file(sources.cpp.in sources.cpp @ONLY)

# The checker needs the declarations and nothing else.
lqc_phase(library_sources SOURCES ${CMAKE_CURRENT_BINARY_DIR}/sources.cpp USES support)

find_package(Boost REQUIRED CONFIG)
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFI REQUIRED IMPORTED_TARGET libffi)

add_subdirectory(formats)
add_subdirectory(frequent)
add_subdirectory(letters)
add_subdirectory(math)

lqc_phase(library
  SOURCES
    builtins/array_files.cpp
    builtins/exact_sum.cpp
    builtins/file_shares.cpp
    builtins/files.cpp
    builtins/grids.cpp
    builtins/json.cpp
    builtins/json_read.cpp
    builtins/json_write.cpp
    builtins/locations.cpp
    builtins/math.cpp
    builtins/numeric_arrays.cpp
    builtins/processes.cpp
    builtins/strings.cpp
    builtins/system.cpp
    builtins/tables.cpp
    linker.cpp
    native/c_call.cpp
    native/foreign_function.cpp
    native/shared_library.cpp
  USES formats frequent letters math machine core support
  LINKS Boost::headers PkgConfig::FFI ${CMAKE_DL_LIBS})
# Whatever can run a job needs the modules that it may open.
add_dependencies(lqc_library lqc_archives)
