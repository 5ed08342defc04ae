lqc_phase(core
  SOURCES
    effects.cpp
    fingerprint.cpp
    local_code.cpp
    location_set.cpp
    print.cpp
    print_terms.cpp
    program.cpp
    rank_runs.cpp
    rank_set.cpp
    receivers_fix.cpp
    term.cpp
    type.cpp
    verify.cpp
  USES support)
