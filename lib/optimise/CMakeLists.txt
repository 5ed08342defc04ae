lqc_phase(optimise
  SOURCES
    assumptions.cpp
    hazards.cpp
    optimise.cpp
    usage.cpp
    passes/calls.cpp
    passes/fuse.cpp
    passes/inline.cpp
    passes/last_uses.cpp
    passes/moves.cpp
    passes/overlap.cpp
    passes/post.cpp
    passes/prune.cpp
    passes/specialise.cpp
    passes/words.cpp
  USES network values)
set_target_properties(lqc_optimise PROPERTIES UNITY_BUILD ON)
