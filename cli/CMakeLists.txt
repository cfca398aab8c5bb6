sky_library(sky_cli EXCEPT main manual)
target_link_libraries(sky_cli PUBLIC sky_viz sky_bench)

include(${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
file(GLOB examples CONFIGURE_DEPENDS LIST_DIRECTORIES false ${PROJECT_SOURCE_DIR}/scenarios/*.*)
sky_embed(sky_cli cli/examples.h "const cli_example cli_examples[]" ${examples})

add_executable(skysim main/main.c)
sky_strict(skysim)
target_link_libraries(skysim PRIVATE sky_cli)
set_target_properties(skysim PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS skysim)

# The man page and the completions come from the commands' own tables, so a program must run here.
if(NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR)
  add_executable(skysim-manual manual/main.c manual/man.c manual/completion.c
    manual/reference.c)
  sky_strict(skysim-manual)
  target_link_libraries(skysim-manual PRIVATE sky_cli)
  set(manual ${CMAKE_CURRENT_BINARY_DIR})
  add_custom_command(OUTPUT skysim.1 skysim.bash _skysim DEPENDS skysim-manual
    COMMAND skysim-manual skysim.1 skysim.bash _skysim)
  add_custom_target(reference skysim-manual ${PROJECT_SOURCE_DIR}/docs/reference.md)
  add_custom_target(manual ALL DEPENDS skysim.1)
  install(FILES ${manual}/skysim.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${manual}/skysim.bash RENAME skysim
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  install(FILES ${manual}/_skysim DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)
endif()
