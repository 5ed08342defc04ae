lqc_python_test(pools/journal test_journal.py)
lqc_python_test(pools/kills test_kills.py)
lqc_python_test(pools/scheduling test_scheduling.py)
