# Bytecode, and the lowering of core terms to it.
lqc_phase(bytecode
  SOURCES
    builder.cpp
    bytecode.cpp
    code.cpp
    drop_unshares.cpp
    intrinsics.cpp
    lower_call.cpp
    lower_control.cpp
    lower_expression.cpp
    lower_key.cpp
    lower_operator.cpp
    lower_place.cpp
    lowering.cpp
    moves/lower_unboxing.cpp
    moves/move_elements.cpp
    moves/overwrite.cpp
    moves/vacate.cpp
    ownership.cpp
    sections/failures.cpp
    sections/geometry.cpp
    sections/lower_assignment.cpp
    sections/lower_reduction.cpp
    sections/lower_section.cpp
    sections/lower_sweep.cpp
    sections/ordered_sum.cpp
    sections/storage.cpp
    sections/transposition.cpp
    sections/viewing.cpp
    sequences/library_calls.cpp
    sequences/lower_consumer.cpp
    sequences/lower_entry.cpp
    sequences/lower_literal.cpp
    sequences/lower_stream.cpp
    sequences/quiet.cpp
    services.cpp
    unshare_early.cpp
    usage.cpp
    verify_operands.cpp
    verify_paths.cpp
  USES values)
# At -O2, GCC leaves a loop of unknown length unvectorised.
set_source_files_properties(sections/ordered_sum.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
