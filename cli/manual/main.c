/* A tool of the build: skysim-manual MAN_PAGE BASH_COMPLETION ZSH_COMPLETION */
#include "cli/manual/manual.h"
#include "core/error.h"
#include "core/file.h"

static bool generate(const char *path, void (*write)(FILE *), sky_error *error) {
    sky_file file;
    if (!sky_file_open(&file, path, error)) return false;
    write(file.stream);
    return sky_file_commit(&file, error);
}

int main(int argc, char **argv) {
    sky_error error = {.message = "name the man page, the bash completion and the zsh completion"};
    if (argc == 4 && generate(argv[1], cli_write_man_page, &error) &&
        generate(argv[2], cli_write_bash_completion, &error) &&
        generate(argv[3], cli_write_zsh_completion, &error))
        return SKY_OK;
    fprintf(stderr, "error: %s\n", error.message);
    return SKY_FAILED;
}
