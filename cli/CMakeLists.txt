sky_library(sky_cli . bench campaign tables)
target_link_libraries(sky_cli PUBLIC sky_viz Sundials)
include(campaign/Mpi.cmake OPTIONAL)

include(${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
sky_embed(sky_cli cli_arm_yaml ${PROJECT_SOURCE_DIR}/scenarios/arm.yaml)
sky_embed(sky_cli cli_arm_urdf ${PROJECT_SOURCE_DIR}/scenarios/arm.urdf)

add_executable(skysim main/main.c)
sky_strict(skysim)
target_link_libraries(skysim PRIVATE sky_cli)
set_target_properties(skysim PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
