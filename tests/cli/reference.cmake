add_dependencies(cli_reference skysim-manual)
