# The builtins that inner loops call: maps, sorting and text.
lqc_phase(frequent
  SOURCES
    frequent.cpp
    map.cpp
    map_keys.cpp
    radix_sort.cpp
    sort.cpp
    sorting_order.cpp
    text.cpp
  USES formats letters bytecode
  LINKS Boost::headers)
