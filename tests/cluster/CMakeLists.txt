lqc_python_test(cluster/scripts test_scripts.py)
lqc_python_test(cluster/hosts test_hosts.py)
lqc_python_test(cluster/slurm test_slurm.py)
set_tests_properties(cluster/hosts cluster/slurm PROPERTIES SKIP_RETURN_CODE 77)
