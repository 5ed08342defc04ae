lqc_phase(core
  SOURCES local_code.cpp location_set.cpp program.cpp rank_set.cpp term.cpp type.cpp
  USES support)
