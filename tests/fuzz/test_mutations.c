/* Each fuzz target on its seeds and on the same random mutations of them every time. */
#include "core/error.h"
#include "core/random.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/test.h"

#include <string.h>

enum { ROOM = 1 << 19 };

typedef struct mutant {
    uint8_t bytes[ROOM];
    size_t size;
    sky_random random;
} mutant;

static size_t below(mutant *m, size_t limit) {
    return limit ? sky_random_bits(&m->random) % limit : 0;
}

/* Put `bytes` [count] in the place of `removed` bytes at `at`. */
static void splice(mutant *m, size_t at, size_t removed, const void *bytes, size_t count) {
    if (removed > m->size - at) removed = m->size - at;
    memmove(m->bytes + at + count, m->bytes + at + removed, m->size - at - removed);
    memcpy(m->bytes + at, bytes, count);
    m->size = m->size - removed + count;
}

static void change_number(mutant *m, size_t at) {
    static const char *const numbers[] = {"0",   "-1",  "1e308", "1e-320", "4294967296",
                                          "nan", "inf", "65",    "[]",     "1,5"};
    while (at < m->size && !(m->bytes[at] >= '0' && m->bytes[at] <= '9')) at++;
    const char *number = numbers[below(m, SKY_COUNT(numbers))];
    splice(m, at, 1, number, strlen(number));
}

static void insert_part(mutant *m, size_t at, fuzz_input other) {
    const size_t from = below(m, other.size), left = other.size - from;
    splice(m, at, 0, other.bytes + from, below(m, left < 80 ? left : 80));
}

/* A model file is made of eight-byte words, many of them small counts. */
static void mutate(mutant *m, const fuzz_corpus *corpus) {
    const size_t at = below(m, m->size);
    const uint8_t byte = (uint8_t)below(m, 256), count = byte % 6;
    switch (below(m, 6)) {
    case 0: splice(m, at, 1, &byte, 1); break;
    case 1: splice(m, at / 8 * 8, 1, &count, 1); break;
    case 2: splice(m, at, 1 + below(m, 24), "", 0); break;
    case 3: insert_part(m, at, corpus->inputs[below(m, corpus->count)]); break;
    default: change_number(m, at);
    }
}

static void try_mutations(const fuzz_target *target, size_t rounds) {
    fuzz_corpus corpus = {0};
    static mutant m;
    target->seed(&corpus);
    for (size_t i = 0; i < corpus.count; i++) {
        sky_error error;
        if (!target->run(corpus.inputs[i], &error)) fail_msg("seed %zu: %s", i, error.message);
    }
    size_t accepted = 0;
    for (size_t round = 0; round < rounds; round++) {
        m.random = sky_random_for(1, round, "mutation");
        const fuzz_input seed = corpus.inputs[below(&m, corpus.count)];
        m.size = 0;
        splice(&m, 0, 0, seed.bytes, seed.size);
        for (size_t changes = 1 + below(&m, 3); changes; changes--) mutate(&m, &corpus);
        accepted += fuzz_run(target, (fuzz_input){m.bytes, m.size});
    }
    fuzz_corpus_free(&corpus);
    /* Mutations that were all refused, or all harmless, would show little. */
    assert_in_range(accepted, rounds / 50, rounds - rounds / 50);
}

TEST(scenarios) { try_mutations(&fuzz_scenario, 1500); }
TEST(expressions) { try_mutations(&fuzz_expression, 5000); }
TEST(tables) { try_mutations(&fuzz_table, 1000); }
TEST(robots) { try_mutations(&fuzz_urdf, 500); }
TEST(models) { try_mutations(&fuzz_model, 3000); }
TEST(controllers) { try_mutations(&fuzz_controller, 2000); }
TEST(journals) { try_mutations(&fuzz_journal, 500); }

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(scenarios),   cmocka_unit_test(expressions), cmocka_unit_test(tables),
        cmocka_unit_test(robots),      cmocka_unit_test(models),      cmocka_unit_test(journals),
        cmocka_unit_test(controllers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
