get_property(phases GLOBAL PROPERTY LQC_PHASES)
list(JOIN phases "\n" phases)
file(WRITE ${PROJECT_BINARY_DIR}/phases.txt "${phases}\n")

lqc_python_test(structure/layers test_layers.py)
lqc_python_test(structure/diagnostics test_diagnostics.py)
lqc_python_test(structure/links test_links.py)
