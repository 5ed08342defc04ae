lqc_phase(core
  SOURCES fingerprint.cpp local_code.cpp location_set.cpp print.cpp program.cpp rank_set.cpp receivers_fix.cpp term.cpp type.cpp
  USES support)
