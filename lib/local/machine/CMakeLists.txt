# The interpreter, and the choice of what to compile.
lqc_phase(machine
  SOURCES
    batch.cpp
    batch_kernels.cpp
    batch_plan.cpp
    copy_meter.cpp
    interpreter.cpp
    machine.cpp
    native_support.cpp
    short_call.cpp
    tiering.cpp
  USES bytecode)
# At -O2, GCC leaves a loop of unknown length unvectorised.
set_source_files_properties(batch_kernels.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
