lqc_unit_test(sim SOURCES network_test.cpp USES sim)
