add_executable(lqc_list_letters list_letters.cpp)
lqc_compile_options(lqc_list_letters)
set_target_properties(lqc_list_letters PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_custom_command(OUTPUT letters.inc COMMAND lqc_list_letters letters.inc DEPENDS lqc_list_letters)

# Unicode's letters and their cases.
lqc_phase(letters SOURCES letters.cpp ${CMAKE_CURRENT_BINARY_DIR}/letters.inc)
target_include_directories(lqc_letters SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
