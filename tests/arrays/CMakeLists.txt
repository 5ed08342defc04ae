lqc_python_test(arrays/numpy test_numpy.py)
lqc_python_test(arrays/errors test_errors.py)
lqc_python_test(arrays/copies test_copies.py)
lqc_python_test(arrays/grids test_grids.py)
