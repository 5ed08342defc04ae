add_subdirectory(values)
add_subdirectory(bytecode)
add_subdirectory(machine)
