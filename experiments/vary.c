#include "experiments/vary.h"

#include "io/number.h"

#include <stdlib.h>

char *sky_key_setting(const sky_tuned_key *key, const double *values) {
    char *text = NULL;
    size_t length;
    FILE *stream = open_memstream(&text, &length);
    if (!stream) return NULL;
    const int brackets = key->rows ? 2 : key->count > 1;
    fprintf(stream, "%s=%.*s", key->name, brackets, "[[");
    for (size_t i = 0; i < key->count; i++) {
        if (i) fputs(key->rows && i % key->rows == 0 ? "], [" : ", ", stream);
        fputs(sky_number_format(values[key->first + i]).text, stream);
    }
    fprintf(stream, "%.*s", brackets, "]]");
    fclose(stream);
    return text;
}

sky_scenario *sky_scenario_at(const sky_scenario *scenario, const sky_tuned_key *keys, size_t count,
                              const double *values, sky_error *error) {
    char **settings = calloc(count + 1, sizeof *settings);
    size_t made = 0;
    while (settings && made < count && (settings[made] = sky_key_setting(&keys[made], values)))
        made++;
    sky_scenario *varied = NULL;
    if (made == count || sky_out_of_memory(error))
        varied = sky_scenario_vary(scenario, NULL, (const char *const *)settings, count, error);
    while (made) free(settings[--made]);
    free(settings);
    return varied;
}
