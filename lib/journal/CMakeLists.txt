find_package(Boost 1.74 REQUIRED)
find_package(ZLIB REQUIRED)
find_path(LQC_XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

lqc_phase(journal
  SOURCES
    base64.cpp
    decode.cpp
    digest.cpp
    encode.cpp
    file.cpp
    forms.cpp
    job.cpp
    journal.cpp
    json_text.cpp
    places.cpp
    records.cpp
    tables.cpp
    type_names.cpp
  USES machine os
  LINKS Boost::headers ZLIB::ZLIB)
target_include_directories(lqc_journal SYSTEM PRIVATE ${LQC_XXHASH_INCLUDE_DIR})
set_target_properties(lqc_journal PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
