lqc_phase(jit SOURCES jit.cpp USES local LINKS ${CMAKE_DL_LIBS})
