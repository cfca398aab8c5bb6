/* libFuzzer's way in. SKYSIM_FUZZ names the target; its seeds go into the working directory. */
#include "core/error.h"
#include "tests/fuzz/fuzz.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static const fuzz_target *target;

static const fuzz_target *find_target(const char *name) {
    static const struct {
        const char *name;
        const fuzz_target *target;
    } targets[] = {{"scenario", &fuzz_scenario}, {"expression", &fuzz_expression},
                   {"table", &fuzz_table},       {"urdf", &fuzz_urdf},
                   {"model", &fuzz_model},       {"controller", &fuzz_controller},
                   {"journal", &fuzz_journal}};
    for (size_t i = 0; name && i < SKY_COUNT(targets); i++)
        if (strcmp(name, targets[i].name) == 0) return targets[i].target;
    fputs("set SKYSIM_FUZZ to scenario, expression, table, urdf, model, controller or journal\n",
          stderr);
    exit(SKY_BAD_INPUT);
}

int LLVMFuzzerInitialize(int *argc, char ***argv) {
    (void)argc, (void)argv;
    target = find_target(getenv("SKYSIM_FUZZ"));
    fuzz_corpus corpus = {0};
    target->seed(&corpus);
    for (size_t i = 0; i < corpus.count; i++) {
        char name[32];
        snprintf(name, sizeof name, "seed-%zu", i);
        FILE *file = fopen(name, "wb");
        fuzz_require(file != NULL, "a seed can be written");
        fwrite(corpus.inputs[i].bytes, 1, corpus.inputs[i].size, file);
        fclose(file);
    }
    fuzz_corpus_free(&corpus);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    fuzz_run(target, (fuzz_input){bytes, size});
    return 0;
}
