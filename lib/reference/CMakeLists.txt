lqc_phase(reference
  SOURCES choreography.cpp collectives.cpp describe.cpp evaluator.cpp fingerprint.cpp
    free_variables.cpp grids.cpp local_steps.cpp locations.cpp order.cpp rules.cpp settle.cpp teams.cpp
    team_farm.cpp
    value.cpp world.cpp
  USES core machine os support)
set_target_properties(lqc_reference PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
