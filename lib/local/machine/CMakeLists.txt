# The interpreter, and the choice of what to compile.
lqc_phase(machine
  SOURCES
    interpreter.cpp
    machine.cpp
    native_support.cpp
    short_call.cpp
    tiering.cpp
  USES bytecode)
