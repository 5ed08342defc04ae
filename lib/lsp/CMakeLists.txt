find_package(nlohmann_json 3.9 REQUIRED)

lqc_phase(lsp
  SOURCES
    analysis.cpp
    describe.cpp
    formatting.cpp
    framing.cpp
    places.cpp
    problems.cpp
    server.cpp
    workspace.cpp
  USES check format library_sources project syntax
  LINKS nlohmann_json::nlohmann_json)
set_target_properties(lqc_lsp PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
# Its time goes to the checker, and JSON is slow to optimise.
target_compile_options(lqc_lsp PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
