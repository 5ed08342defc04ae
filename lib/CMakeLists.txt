# In dependency order: a phase uses only those above it.
add_subdirectory(support)
add_subdirectory(syntax)

add_subdirectory(core)
add_subdirectory(check)
add_subdirectory(network)
add_subdirectory(project)
add_subdirectory(local)
add_subdirectory(jit)
add_subdirectory(library)
add_subdirectory(runtime)
add_subdirectory(mpi)
add_subdirectory(sim)
