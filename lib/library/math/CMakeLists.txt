pkg_check_modules(SLEEF REQUIRED IMPORTED_TARGET sleef)

# The functions of <math.h>, in a form that all ranks of a job compute alike.
lqc_phase(math
  SOURCES
    functions.cpp
    identity.cpp
    portable.cpp
  LINKS PkgConfig::SLEEF)
