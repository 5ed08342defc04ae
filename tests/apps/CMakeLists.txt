foreach(group kernels data paper campaigns)
  lqc_python_test(apps/${group} test_${group}.py)
endforeach()
