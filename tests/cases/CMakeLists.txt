set(runner ${PROJECT_SOURCE_DIR}/tests/file_tests.py)

file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
if(NOT TARGET lqc_llvm)
  list(REMOVE_ITEM entries native)
endif()
foreach(entry IN LISTS entries)
  if(IS_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/${entry} OR entry MATCHES "\\.chor$")
    lqc_python_test(cases/${entry} ${runner} ${CMAKE_CURRENT_SOURCE_DIR}/${entry})
  endif()
endforeach()

lqc_python_test(cases/manual ${runner} ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs)
