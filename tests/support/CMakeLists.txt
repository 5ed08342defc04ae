lqc_unit_test(support SOURCES render_test.cpp text_test.cpp USES support)
set_target_properties(support_test PROPERTIES UNITY_BUILD ON)
