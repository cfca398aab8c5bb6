sky_library(sky_viz EXCEPT live/absent live/scene live/sdl)
target_link_libraries(sky_viz PUBLIC sky_experiments PkgConfig::CAIRO PRIVATE PkgConfig::PNG)

# Only these two parts of the window need cglm and SDL2. Without them, stand-ins say what is missing.
if(SKYSIM_WINDOW AND CGLM_FOUND)
  target_sources(sky_viz PRIVATE live/scene/scene.c)
  target_include_directories(sky_viz SYSTEM PRIVATE ${CGLM_INCLUDE_DIRS}) # all of it is inline
else()
  target_sources(sky_viz PRIVATE live/absent/scene.c)
endif()

if(SKYSIM_WINDOW AND SDL2_FOUND)
  target_sources(sky_viz PRIVATE live/sdl/window.c)
  target_link_libraries(sky_viz PRIVATE PkgConfig::SDL2)
else()
  target_sources(sky_viz PRIVATE live/absent/window.c)
endif()
