# The package `lqc` for Python. It sees only lqc.h and the shared library.

# An interpreter that is built without a sanitizer cannot load a library that has one.
if(NOT LQC_WITH_PYTHON OR CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  return()
endif()

# A machine often has several interpreters, and mpi4py in only one of them.
function(lqc_choose_python)
  cmake_path(CONVERT "$ENV{PATH}:/usr/bin" TO_CMAKE_PATH_LIST folders)
  foreach(folder IN LISTS folders)
    if(EXISTS ${folder}/python3)
      execute_process(COMMAND ${folder}/python3 -c "import mpi4py, numpy, sys; print(sys.executable)"
        RESULT_VARIABLE status OUTPUT_VARIABLE found OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
      if(status EQUAL 0)
        set(Python_EXECUTABLE ${found} CACHE FILEPATH "The interpreter that the package `lqc` is built for")
        return()
      endif()
    endif()
  endforeach()
endfunction()

if(NOT Python_EXECUTABLE)
  lqc_choose_python()
endif()
if(NOT Python_EXECUTABLE)
  message(STATUS "The Python package is left out: no python3 has mpi4py and NumPy. Name one with -DPython_EXECUTABLE")
  return()
endif()
find_package(Python 3.9 COMPONENTS Interpreter Development.Module)
set(PYBIND11_NOPYTHON ON)
find_package(pybind11 2.10 CONFIG QUIET)
if(NOT Python_FOUND OR NOT pybind11_FOUND)
  message(STATUS "The Python package is left out: it needs pybind11 2.10, and Python 3.9 with its headers")
  return()
endif()
message(STATUS "The Python package is built for ${Python_EXECUTABLE}")

find_package(MPI REQUIRED COMPONENTS C)
set(package ${PROJECT_BINARY_DIR}/python/lqc)
Python_add_library(lqc_python MODULE WITH_SOABI
  callbacks.cpp
  finalize.cpp
  host.cpp
  interrupts.cpp
  module.cpp
  program.cpp
  reader.cpp
  runtime.cpp
  support.cpp
  writer.cpp)
lqc_compile_options(lqc_python)
target_include_directories(lqc_python PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_compile_definitions(lqc_python PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
target_link_libraries(lqc_python PRIVATE lqc::lqc MPI::MPI_C pybind11::headers)
set(library_folder $ORIGIN/../../../..)
cmake_path(APPEND library_folder ${CMAKE_INSTALL_LIBDIR})
# As one batch, so that pybind11 is compiled once.
set_target_properties(lqc_python PROPERTIES
  LQC_INTERPRETER ${Python_EXECUTABLE}
  OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ${package} UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0
  INSTALL_RPATH ${library_folder} INSTALL_RPATH_USE_LINK_PATH ON)

set(files __init__.py _failures.py _native.pyi _objects.py _values.py py.typed)
file(MAKE_DIRECTORY ${package})
foreach(file IN LISTS files)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/lqc/${file} ${package}/${file} SYMBOLIC)
endforeach()

# The prefix is known only when it is installed. If the interpreter searches a folder there, as Debian's does under
# /usr and /usr/local, the package goes into that. Each such folder is three deep, which INSTALL_RPATH counts on.
execute_process(COMMAND ${Python_EXECUTABLE} -c "import site; print(*site.getsitepackages(), sep=';', end='')"
  OUTPUT_VARIABLE searched)
configure_file(ChooseFolder.cmake.in ChooseFolder.cmake @ONLY)
install(SCRIPT ${CMAKE_CURRENT_BINARY_DIR}/ChooseFolder.cmake)
list(TRANSFORM files PREPEND lqc/)
install(FILES ${files} DESTINATION "\${lqc_python_folder}/lqc")
install(TARGETS lqc_python LIBRARY DESTINATION "\${lqc_python_folder}/lqc")
