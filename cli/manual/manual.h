/* The man page, the reference and the shells' completions, written from the tables of commands and
 * keys. */
#ifndef CLI_MANUAL_H
#define CLI_MANUAL_H

#include "sim/scenario/keys.h"

/* Write a key and all within it. A key of each item of a list is named as list[].key. */
typedef void cli_key_writer(const sky_key *key, const char *dotted, FILE *stream);
void cli_walk_key(const sky_key *key, const char *prefix, cli_key_writer *write, FILE *stream);

void cli_write_man_page(FILE *stream);
void cli_write_bash_completion(FILE *stream);
void cli_write_zsh_completion(FILE *stream);

/* The generated part of docs/reference.md, which ends where the heading CLI_LIMITS begins. */
#define CLI_LIMITS "\n## Limits\n"
void cli_write_reference(FILE *stream);

#endif
