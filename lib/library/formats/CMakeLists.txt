find_package(PNG REQUIRED)

# File formats, in plain C++ that knows nothing of the language's values.
lqc_phase(formats
  SOURCES
    csv_layout.cpp
    csv_reader.cpp
    csv_records.cpp
    csv_writer.cpp
    npy_data.cpp
    npy_header.cpp
    number.cpp
    png.cpp
    table.cpp
    text.cpp
  USES os support
  LINKS PNG::PNG)
