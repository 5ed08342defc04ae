lqc_phase(support
  SOURCES diagnostic.cpp display_line.cpp excerpt.cpp render.cpp source.cpp suggest.cpp
          text_encoding.cpp utf8.cpp)
