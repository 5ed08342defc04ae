lqc_phase(sim
  SOURCES collectives.cpp messages.cpp network.cpp scheduler.cpp simulate.cpp
  USES runtime)
set_target_properties(lqc_sim PROPERTIES UNITY_BUILD ON)
