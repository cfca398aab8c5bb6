#include "cli/examples.h"

#include <string.h>

const char *cli_example_text(const char *name) {
    const cli_example *example = cli_examples;
    while (example->name && strcmp(example->name, name) != 0) example++;
    return example->text;
}
