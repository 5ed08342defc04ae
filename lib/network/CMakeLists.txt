lqc_phase(network SOURCES print.cpp USES core)
