lqc_python_test(reference/eval test_eval.py)
