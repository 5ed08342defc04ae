lqc_phase(network
  SOURCES
    flight.cpp
    print.cpp
    registers.cpp
    verify.cpp
  USES core)
