# This test writes its own MATLAB files.
target_link_libraries(sim_table_matlab PRIVATE PkgConfig::MATIO)
