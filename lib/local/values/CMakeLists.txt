# Run-time types, values and their heap.
lqc_phase(values
  SOURCES
    compare.cpp
    format.cpp
    grid.cpp
    heap.cpp
    interpolation.cpp
    layout.cpp
    nans.cpp
    object.cpp
    pages.cpp
    shape.cpp
    shape_description.cpp
    value.cpp
  USES core support)
