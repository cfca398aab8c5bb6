/* The files of scenarios/, compiled in, so that the program has them wherever it is installed. */
#ifndef CLI_EXAMPLES_H
#define CLI_EXAMPLES_H

typedef struct cli_example {
    const char *name; /* such as "paper.yaml" */
    const char *text;
} cli_example;

extern const cli_example cli_examples[]; /* ends with a NULL name */

#endif
