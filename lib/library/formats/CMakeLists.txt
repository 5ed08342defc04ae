find_package(PNG REQUIRED)
find_package(ZLIB REQUIRED)

# File formats, in plain C++ that knows nothing of the language's values.
lqc_phase(formats
  SOURCES
    gzip.cpp
    npy_data.cpp
    npy_header.cpp
    number.cpp
    png.cpp
    table/comments.cpp
    table/costs.cpp
    table/describe.cpp
    table/last_row.cpp
    table/names.cpp
    table/reader.cpp
    table/reading.cpp
    table/records.cpp
    table/sample.cpp
    table/settings.cpp
    table/split_costs.cpp
    table/styles.cpp
    table/table.cpp
    table/top_costs.cpp
    table/writer.cpp
    text.cpp
  USES os support
  LINKS PNG::PNG ZLIB::ZLIB)
