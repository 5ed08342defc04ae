foreach(group kernels data paper)
  lqc_python_test(apps/${group} test_${group}.py)
endforeach()
