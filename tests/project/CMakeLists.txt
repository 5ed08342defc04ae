lqc_unit_test(project SOURCES logic_test.cpp size_test.cpp verify_test.cpp USES driver)
