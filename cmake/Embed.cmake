# sky_embed(TARGET HEADER DECLARATION FILE...): compile text files into the target, as an array of
# {name, text} that ends with {0}.
function(sky_embed target header declaration)
  set(entries "")
  foreach(file ${ARGN})
    get_filename_component(name ${file} NAME)
    file(READ ${file} hex HEX)
    string(REGEX REPLACE "(..)" "'\\\\x\\1'," bytes "${hex}")
    string(APPEND entries "{\"${name}\", (const char[]){${bytes} 0}},\n")
  endforeach()
  get_filename_component(stem ${header} NAME_WE)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/embedded_${stem}.c)
  file(CONFIGURE OUTPUT ${source} @ONLY
    CONTENT "#include \"@header@\"\n@declaration@ = {\n@entries@{0}};\n")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  target_sources(${target} PRIVATE ${source})
endfunction()
