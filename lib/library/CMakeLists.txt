# The library's .chor files travel inside the binary, so an installation has no data files to find.
set(embedded "")
foreach(name basics math arrays strings map files)
  set(path ${CMAKE_CURRENT_SOURCE_DIR}/chor/${name}.chor)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  file(READ ${path} text)
  string(APPEND embedded
    "  files.push_back(sources.add(\"<library>/${name}.chor\", R\"chor(${text})chor\", true));\n")
endforeach()
configure_file(sources.cpp.in sources.cpp @ONLY)

# The checker needs the declarations and nothing else.
lqc_phase(library_sources SOURCES ${CMAKE_CURRENT_BINARY_DIR}/sources.cpp USES support)
