# The extension module of the Python package. pip builds it through ../pyproject.toml.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module NumPy)

file(GLOB sources CONFIGURE_DEPENDS native/*.c)
add_library(native MODULE ${sources})
sky_strict(native)
target_link_libraries(native PRIVATE sky_cli Python::Module Python::NumPy)
target_link_options(native PRIVATE LINKER:--as-needed LINKER:--exclude-libs,ALL)
set_target_properties(native PROPERTIES PREFIX _ SUFFIX .abi3.so)

if(SKBUILD)
  install(TARGETS native skysim DESTINATION skysim COMPONENT python)
  install(PROGRAMS wheel/launch.py DESTINATION ${SKBUILD_SCRIPTS_DIR} RENAME skysim COMPONENT python)
endif()

option(SKYSIM_OWN_FONTS "Use the fonts that scripts/build-wheel puts in the package" OFF)
pkg_check_modules(FONTCONFIG REQUIRED IMPORTED_TARGET fontconfig)
add_library(sky_fonts OBJECT wheel/fonts.c)
sky_strict(sky_fonts)
target_link_libraries(sky_fonts PUBLIC PkgConfig::FONTCONFIG ${CMAKE_DL_LIBS})
if(SKYSIM_OWN_FONTS)
  target_link_libraries(native PRIVATE sky_fonts)
  target_link_libraries(skysim PRIVATE sky_fonts)
endif()
