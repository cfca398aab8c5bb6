/* A fuzz target for each parser. test_mutations.c drives them briefly under any compiler, and
 * libfuzzer/entry.c for as long as you like under clang (scripts/fuzz). */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include <skysim/sim.h>

#define FUZZ_EXAMPLES SOURCE_DIR "/scenarios/"

typedef struct fuzz_input {
    const uint8_t *bytes;
    size_t size;
} fuzz_input;

/* Start as {0}. It owns its inputs. */
typedef struct fuzz_corpus {
    size_t count;
    fuzz_input inputs[256];
} fuzz_corpus;

typedef struct fuzz_target {
    /* Add sound inputs to start from. */
    void (*seed)(fuzz_corpus *corpus);
    /* Parse the input and use the result. It returns false, with the error, if that is refused. */
    bool (*run)(fuzz_input input, sky_error *error);
} fuzz_target;

extern const fuzz_target fuzz_scenario, fuzz_expression, fuzz_table, fuzz_urdf, fuzz_model,
    fuzz_controller, fuzz_journal;

/* Run a target, and abort if it refuses the input without a reason. */
bool fuzz_run(const fuzz_target *target, fuzz_input input);

/* Abort unless something that must hold for every input does. */
void fuzz_require(bool holds, const char *what);

void fuzz_add(fuzz_corpus *corpus, const void *bytes, size_t size);
void fuzz_add_text(fuzz_corpus *corpus, const char *text);
void fuzz_add_files(fuzz_corpus *corpus, const char *pattern);
void fuzz_corpus_free(fuzz_corpus *corpus);

/* Put the input in a file that lives in memory. The path is the same every time. */
const char *fuzz_file(fuzz_input input);

/* The same, with the length and checksum at its end repaired. */
const char *fuzz_sealed_file(fuzz_input input);

/* Create a simulation and run its first ticks. */
bool fuzz_simulate(const sky_scenario *scenario, sky_error *error);

#endif
