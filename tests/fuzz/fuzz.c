#include "tests/fuzz/fuzz.h"

#include "core/archive.h"

#include "core/error.h"

#include <glob.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

void fuzz_require(bool holds, const char *what) {
    if (holds) return;
    fprintf(stderr, "expected that %s\n", what);
    abort();
}

bool fuzz_run(const fuzz_target *target, fuzz_input input) {
    sky_error error = {0};
    const bool accepted = target->run(input, &error);
    fuzz_require(accepted || (error.status != SKY_OK && error.message[0]), "a refusal says why");
    return accepted;
}

void fuzz_add(fuzz_corpus *corpus, const void *bytes, size_t size) {
    uint8_t *copy = malloc(size + 1);
    fuzz_require(copy && corpus->count < SKY_COUNT(corpus->inputs), "the corpus has room");
    corpus->inputs[corpus->count++] = (fuzz_input){memcpy(copy, bytes, size), size};
}

void fuzz_add_text(fuzz_corpus *corpus, const char *text) { fuzz_add(corpus, text, strlen(text)); }

void fuzz_add_files(fuzz_corpus *corpus, const char *pattern) {
    static uint8_t bytes[1 << 19];
    glob_t found;
    fuzz_require(glob(pattern, 0, NULL, &found) == 0, "the seed files exist");
    for (size_t i = 0; i < found.gl_pathc; i++) {
        FILE *file = fopen(found.gl_pathv[i], "rb");
        fuzz_require(file != NULL, "a seed file opens");
        fuzz_add(corpus, bytes, fread(bytes, 1, sizeof bytes, file));
        fclose(file);
    }
    globfree(&found);
}

void fuzz_corpus_free(fuzz_corpus *corpus) {
    while (corpus->count) free((void *)corpus->inputs[--corpus->count].bytes);
}

const char *fuzz_file(fuzz_input input) {
    static int file = -1;
    static char path[32];
    if (file < 0) file = memfd_create("input", MFD_CLOEXEC);
    snprintf(path, sizeof path, "/dev/fd/%d", file);
    fuzz_require(ftruncate(file, 0) == 0 &&
                     pwrite(file, input.bytes, input.size, 0) == (ssize_t)input.size,
                 "the input can be stored");
    return path;
}

bool fuzz_simulate(const sky_scenario *scenario, sky_error *error) {
    sky_sim *sim = sky_sim_create(scenario, error);
    if (!sim) return false;
    for (int i = 0; i < 5 && sky_sim_tick(sim); i++) continue;
    const sky_trial_status status = sky_sim_status(sim);
    if (status == SKY_TRIAL_RUNNING || status == SKY_TRIAL_OK)
        fuzz_require(!isinf(sky_sim_metric(sim, "tracking_max")), "a sound trial has sound scores");
    else fuzz_require(sky_sim_failure(sim)[0], "a failed trial says why");
    sky_sim_destroy(sim);
    return true;
}

const char *fuzz_sealed_file(fuzz_input input) {
    enum { TRAILER_SIZE = 16 };
    const char *path = fuzz_file(input);
    if (input.size < TRAILER_SIZE) return path;
    FILE *stream = fopen(path, "wb");
    fuzz_require(stream != NULL, "the input can be rewritten");
    sky_archive archive;
    sky_archive_start(&archive, stream, false);
    sky_archive_bytes(&archive, (void *)input.bytes, input.size - TRAILER_SIZE);
    uint64_t length = archive.length, checksum = archive.checksum;
    sky_archive_bits(&archive, &length);
    sky_archive_bits(&archive, &checksum);
    fclose(stream);
    return path;
}
