lqc_phase(os
  SOURCES
    descriptor.cpp
    directories.cpp
    error.cpp
    process.cpp
    read_file.cpp
    system.cpp
    write_file.cpp
  USES support)
