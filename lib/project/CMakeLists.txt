lqc_phase(project
  SOURCES
    emit.cpp
    logic.cpp
    membership.cpp
    merge.cpp
    merge_compare.cpp
    nest.cpp
    project.cpp
    project_control.cpp
    project_messages.cpp
    project_terms.cpp
    report.cpp
    specialise.cpp
    step.cpp
  USES core network)
