lqc_phase(format
  SOURCES
    breaks.cpp
    encoding.cpp
    format.cpp
    lines.cpp
    pieces.cpp
    spacing.cpp
  USES syntax)
set_target_properties(lqc_format PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
