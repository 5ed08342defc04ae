# Bytecode, and the lowering of core terms to it.
lqc_phase(bytecode
  SOURCES
    builder.cpp
    bytecode.cpp
    code.cpp
    intrinsics.cpp
    lower_call.cpp
    lower_control.cpp
    lower_expression.cpp
    lower_operator.cpp
    lower_place.cpp
    lowering.cpp
    ownership.cpp
    services.cpp
    usage.cpp
    verify_operands.cpp
    verify_paths.cpp
  USES values)
