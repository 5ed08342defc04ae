lqc_twin(kernel_twins twins.cpp)
lqc_python_test(bench/kernels kernels.py --quick --build=${PROJECT_BINARY_DIR})
