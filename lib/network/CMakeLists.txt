lqc_phase(network
  SOURCES
    print.cpp
    registers.cpp
    verify.cpp
  USES core)
