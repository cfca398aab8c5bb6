#include "controllers/estimators/structured/coupling.h"

#include "core/expert.h"

#include <math.h>
#include <string.h>

/* The prior standard deviation, over the size of y. */
static const double COUPLING_DOUBT = 0.2;

/* The share of the prior variance left unexplained that earns a basis point, and that at which a
 * full basis is given up. */
static const double NOVEL = 1e-4;
static const double LOST = 1e-2;

/* It starts again when a span has grown by this factor, or with lengths longer by it. */
static const double GROWTH = 1.5;

/* Each joint gives q̇, and q or else its sine and cosine. */
enum { SPEED, POSITION, COSINE, INPUTS_PER_JOINT };

void sky_coupling_reserve(sky_coupling *coupling, const sky_filter *filter,
                          const sky_curves *curves, size_t first, sky_arena *arena) {
    const size_t capacity = filter->own - first, stride = sky_padded(capacity + 1);
    const size_t inputs = capacity ? INPUTS_PER_JOINT * filter->joints : 0;
    *coupling = (sky_coupling){
        .filter = filter,
        .curves = curves,
        .first = first,
        .capacity = capacity,
        .stride = stride,
        .kernel = {.inputs = inputs, .signal = 1, .signal_variance = 1},
        .points = sky_reserve_numbers(arena, inputs + 1, stride),
        .factor = sky_reserve_numbers(arena, 1, sky_factor_size(capacity)),
        .similarity = sky_reserve_numbers(arena, 1, stride),
        .features = sky_reserve_numbers(arena, 1, stride),
    };
}

void sky_coupling_clear(sky_coupling *coupling) {
    coupling->count = 0;
    coupling->length = 1;
    memset(coupling->spans, 0, sizeof coupling->spans);
    memset(coupling->kernel.scale, 0, sizeof coupling->kernel.scale);
}

/* Fill x and the features there. Returns the novelty of x. */
static double locate(const sky_coupling *coupling, const sky_motion *motion, double *x) {
    const sky_simd *simd = coupling->filter->simd;
    for (size_t j = 0; j < coupling->filter->joints; j++) {
        double *own = x + INPUTS_PER_JOINT * j;
        const bool turns = coupling->curves[j].continuous;
        own[SPEED] = motion->dq[j];
        own[POSITION] = turns ? sin(motion->q[j]) : motion->q[j];
        own[COSINE] = turns ? cos(motion->q[j]) : 0;
    }
    if (!coupling->count) return 1;
    simd->kernel_row(&coupling->kernel, coupling->points, coupling->stride, coupling->count, x,
                     coupling->similarity);
    return 1 -
           simd->solve(coupling->factor, coupling->count, coupling->similarity, coupling->features);
}

void sky_coupling_features(const sky_coupling *coupling, const sky_motion *motion, double scale,
                           sky_filter_row *rows) {
    if (!coupling->count) return;
    double x[SKY_MAX_INPUTS] = {0};
    locate(coupling, motion, x);
    for (size_t j = 0; j < coupling->filter->joints; j++)
        for (size_t i = 0; i < coupling->count; i++)
            rows[j].own[coupling->first + i] = scale * coupling->features[i];
}

/* Fill spans [inputs]. True if one has outgrown the length scales. */
static bool measure(const sky_coupling *coupling, double *spans) {
    for (size_t j = 0; j < coupling->filter->joints; j++) {
        const sky_curves *curves = &coupling->curves[j];
        const double range = (curves->extent.highest - curves->extent.lowest) / 2;
        double *own = spans + INPUTS_PER_JOINT * j;
        own[SPEED] = curves->extent.fastest;
        own[POSITION] = own[COSINE] = curves->continuous ? fmin(range, 1) : range;
    }
    for (size_t i = 0; i < coupling->kernel.inputs; i++)
        if (spans[i] > GROWTH * coupling->spans[i]) return true;
    return false;
}

/* The drift takes over what the old basis gave at this motion, whose features are filled. */
static void start_again(sky_coupling *coupling, const sky_motion *motion, const double *spans,
                        double length) {
    const sky_filter *filter = coupling->filter;
    double *now = filter->column, x[SKY_MAX_INPUTS] = {0};
    memcpy(now, coupling->features, coupling->count * sizeof *now);
    sky_motion next = *motion;
    for (size_t j = 0; j < filter->joints; j++) {
        next.q[j] += coupling->curves[j].step * motion->dq[j];
        next.dq[j] += coupling->curves[j].step * motion->ddq[j];
    }
    locate(coupling, &next, x);
    for (size_t j = 0; j < filter->joints; j++)
        for (size_t i = 0; i < coupling->count; i++) {
            sky_noise_take_over(filter, j, coupling->first + i, now[i], coupling->features[i]);
            sky_filter_renew(filter, j, coupling->first + i, 0);
        }
    coupling->count = 0;
    coupling->length = length;
    for (size_t i = 0; i < coupling->kernel.inputs; i++) {
        const double scale = 1 / (spans[i] * length * sqrt((double)filter->joints));
        coupling->spans[i] = spans[i];
        coupling->kernel.scale[i] = isfinite(scale) ? scale : 0;
    }
}

void sky_coupling_cover(sky_coupling *coupling, const sky_motion *motion) {
    if (!coupling->capacity) return;
    double x[SKY_MAX_INPUTS] = {0}, spans[SKY_MAX_INPUTS] = {0};
    double novelty = locate(coupling, motion, x);
    const bool grown = measure(coupling, spans);
    if (grown || (coupling->count == coupling->capacity && novelty > LOST)) {
        start_again(coupling, motion, spans, grown ? 1 : GROWTH * coupling->length);
        novelty = 1;
    }
    if (!(novelty > NOVEL) || coupling->count == coupling->capacity) return;

    const sky_filter *filter = coupling->filter;
    const size_t last = coupling->count++;
    for (size_t i = 0; i < coupling->kernel.inputs; i++)
        coupling->points[i * coupling->stride + last] = x[i];
    filter->simd->append(coupling->factor, last, coupling->features, sqrt(novelty + NOVEL / 10));
    /* The first feature is 1 here. The level makes up for that, so the prediction goes on smoothly.
     */
    for (size_t j = 0; j < filter->joints; j++) {
        *sky_filter_variance(filter, j, coupling->first + last) =
            COUPLING_DOUBT * COUPLING_DOUBT * coupling->curves[j].extent.size;
        if (last == 0) sky_filter_add(filter, j, SKY_LEVEL, -1, coupling->first);
    }
}

void sky_coupling_archive(sky_coupling *coupling, sky_archive *archive) {
    const size_t inputs = coupling->kernel.inputs;
    sky_archive_count(archive, &coupling->count, 0, coupling->capacity);
    sky_archive_numbers(archive, &coupling->length, 1);
    sky_archive_numbers(archive, coupling->spans, inputs);
    sky_archive_numbers(archive, coupling->kernel.scale, inputs);
    sky_archive_rows(archive, coupling->points, coupling->stride, inputs, coupling->count);
    sky_factor_archive(coupling->filter->simd, coupling->factor, coupling->count, archive);
}
