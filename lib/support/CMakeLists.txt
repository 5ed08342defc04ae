lqc_phase(support SOURCES diagnostic.cpp source.cpp)
