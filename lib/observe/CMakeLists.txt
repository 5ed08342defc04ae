find_package(nlohmann_json 3.9 REQUIRED)
find_package(Threads REQUIRED)

lqc_phase(observe
  SOURCES advice.cpp diagram.cpp json.cpp mermaid.cpp profile.cpp progress.cpp recorder.cpp
    report.cpp table.cpp timeline.cpp units.cpp
  USES os reference runtime
  LINKS nlohmann_json::nlohmann_json Threads::Threads)
set_target_properties(lqc_observe PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
# Recording spends its time reading the clock, and JSON is slow to optimise.
target_compile_options(lqc_observe PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
