lqc_python_test(observe/diagram test_diagram.py)
lqc_python_test(observe/profile test_profile.py)
lqc_python_test(observe/progress test_progress.py)
