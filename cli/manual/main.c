/* A tool of the build: skysim-manual MAN_PAGE BASH_COMPLETION ZSH_COMPLETION, or
 * skysim-manual REFERENCE to bring that page up to date. */
#include "cli/manual/manual.h"
#include "core/error.h"
#include "core/file.h"
#include "io/text.h"

#include <stdlib.h>
#include <string.h>

static bool generate(const char *path, void (*write)(FILE *), sky_error *error) {
    sky_file file;
    if (!sky_file_open(&file, path, error)) return false;
    write(file.stream);
    return sky_file_commit(&file, error);
}

static bool update_reference(const char *path, sky_error *error) {
    char *old = sky_text_read(path, 1 << 20, error);
    sky_file file;
    const bool opened = old && sky_file_open(&file, path, error);
    if (opened) {
        const char *limits = strstr(old, CLI_LIMITS);
        cli_write_reference(file.stream);
        fputs(limits ? limits : CLI_LIMITS, file.stream);
    }
    free(old);
    return opened && sky_file_commit(&file, error);
}

int main(int argc, char **argv) {
    sky_error error = {.message = "name the man page, the bash completion and the zsh completion"};
    if (argc == 2 && update_reference(argv[1], &error)) return SKY_OK;
    if (argc == 4 && generate(argv[1], cli_write_man_page, &error) &&
        generate(argv[2], cli_write_bash_completion, &error) &&
        generate(argv[3], cli_write_zsh_completion, &error))
        return SKY_OK;
    fprintf(stderr, "error: %s\n", error.message);
    return SKY_FAILED;
}
