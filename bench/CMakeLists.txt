sky_library(sky_bench)
target_link_libraries(sky_bench PUBLIC sky_viz PRIVATE Sundials)
