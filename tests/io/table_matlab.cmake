# This test writes its own MATLAB files.
target_link_libraries(io_table_matlab PRIVATE PkgConfig::MATIO)
