/* Each vector primitive against its plain twin, at every size, with NaN wherever it must not look.
 */
#include "core/simd/simd.h"
#include "tests/core/learning.h"

#include <math.h>
#include <stdlib.h>

enum { MOST = 43, STRIDE = 48, ROWS = 21, SIZE = (ROWS + 1) * STRIDE, FACTOR = STRIDE * STRIDE };

static const sky_simd *const plain = &sky_simd_plain;
static sky_random random_stream;

#define FOR_EACH_CASE(simd, count)                                                                 \
    FOR_EACH_ISA(isa)                                                                              \
    for (const sky_simd *(simd) = sky_simd_for(isa); (simd); (simd) = NULL)                        \
        for (size_t(count) = 0; (count) <= MOST; (count)++)

typedef struct block {
    double at[SIZE];
} block;

/* Random in the first `count` columns of the first `rows` rows, and NaN elsewhere. */
static block random_block(size_t rows, size_t count) {
    block made;
    for (size_t i = 0; i < SIZE; i++)
        made.at[i] =
            i / STRIDE < rows && i % STRIDE < count ? sky_random_normal(&random_stream) : NAN;
    return made;
}

static void assert_blocks(const block *a, const block *b, size_t rows, size_t count,
                          double within) {
    for (size_t i = 0; i < rows; i++)
        for (size_t j = 0; j < count; j++)
            assert_near(a->at[i * STRIDE + j], b->at[i * STRIDE + j], within);
}

static sky_covariance covariance_of(size_t inputs, double length) {
    const sky_kernel kernel = learning_kernel(1, 0.1, length);
    sky_covariance covariance;
    sky_covariance_init(&covariance, &kernel, inputs);
    return covariance;
}

TEST(the_exponential_is_exact_to_the_last_digits) {
    const sky_covariance covariance = covariance_of(1, 1);
    const double origin[SKY_PAD] = {0};
    FOR_EACH_ISA(isa)
    for (size_t i = 0; i < 20000; i++) {
        double row[SKY_PAD];
        const double r = 21 * pow((double)i / 20000, 2), expected = exp(-0.5 * (r * r));
        sky_simd_for(isa)->kernel_row(&covariance, origin, SKY_PAD, 1, &r, row);
        assert_near(row[0], expected, i ? 5e-16 * expected : 0);
    }
    FOR_EACH_ISA(isa)
    for (int exponent = 2; exponent < 300; exponent++) {
        double row[SKY_PAD];
        sky_simd_for(isa)->kernel_row(&covariance, origin, SKY_PAD, 1, &(double){pow(10, exponent)},
                                      row);
        assert_near(row[0], 0, 0);
    }
}

TEST(kernel_rows_and_distances_agree) {
    FOR_EACH_CASE(simd, count) {
        const size_t inputs = 1 + count % ROWS;
        const sky_covariance covariance = covariance_of(inputs, 2);
        const block points = random_block(inputs, count), all = random_block(ROWS, STRIDE);
        const double *x = all.at + (size_t)(ROWS - 1) * STRIDE;
        block ours, theirs;
        simd->kernel_row(&covariance, points.at, STRIDE, count, x, ours.at);
        plain->kernel_row(&covariance, points.at, STRIDE, count, x, theirs.at);
        uint32_t slots[MOST];
        for (size_t i = 0; i < count; i++)
            slots[i] = (uint32_t)(sky_random_bits(&random_stream) % 30);
        const uint32_t *listed = count % 2 || inputs > 16 ? slots : NULL;
        simd->distances(all.at, listed, count, x, covariance.scale, inputs, ours.at + STRIDE);
        plain->distances(all.at, listed, count, x, covariance.scale, inputs, theirs.at + STRIDE);
        assert_blocks(&ours, &theirs, 2, count, 1e-13);
    }
}

TEST(the_smallest_come_in_order_and_ties_go_to_the_lower_index) {
    FOR_EACH_CASE(simd, count)
    for (size_t wanted = 0; wanted <= count; wanted += 1 + wanted / 4) {
        block values = random_block(1, STRIDE);
        for (size_t i = 0; i < STRIDE; i++)
            values.at[i] = values.at[i] > 1 ? INFINITY : round(2 * values.at[i]);
        block scratch = values;
        size_t indices[MOST];
        double least[MOST];
        simd->smallest(scratch.at, count, wanted, indices, least);
        for (size_t rank = 0; rank < wanted; rank++) {
            size_t before = 0;
            for (size_t i = 0; i < count; i++)
                before += values.at[i] < least[rank] ||
                          (values.at[i] == least[rank] && i < indices[rank]);
            assert_int_equal(before, rank);
            assert_true(least[rank] == values.at[indices[rank]]);
        }
    }
}

/* Every product and update, each fed by the one before. */
static block exercise(const sky_simd *simd, block matrix, const block *vectors, size_t rows,
                      size_t count, block *products) {
    const sky_rows view = {matrix.at, rows, STRIDE};
    const double *a = vectors->at, *b = vectors->at + STRIDE;
    simd->multiply(&view, count, a, products->at);
    simd->rank_one(&view, count, 0.3, products->at, b);
    products->at[0] *= rows < 3; /* a row that is passed over */
    simd->combine_rows(&view, count, products->at, products->at + STRIDE);
    simd->add_scaled(matrix.at, 0.5, products->at + STRIDE, count);
    simd->add_scaled(matrix.at, simd->dot(a, b, count), a, count);
    if (rows > 1) simd->rotate_rows(matrix.at, matrix.at + STRIDE, 0.6, 0.8, count);
    if (count) simd->drop_column(&view, count, count * rows / (ROWS + 1));
    return matrix;
}

TEST(products_and_updates_agree) {
    FOR_EACH_CASE(simd, count)
    for (size_t rows = 1; rows <= ROWS; rows++) {
        const block matrix = random_block(rows, count), vectors = random_block(2, count);
        block products[2] = {vectors, vectors};
        const block ours = exercise(simd, matrix, &vectors, rows, count, &products[0]);
        const block theirs = exercise(plain, matrix, &vectors, rows, count, &products[1]);
        assert_blocks(&products[0], &products[1], 1, rows, 1e-13);
        assert_blocks(&ours, &theirs, rows, count ? count - 1 : 0, 1e-12);
    }
}

/* Factorise the kernel matrix of the points [2][STRIDE] by appending them, over storage of NaN. */
static void factorise(const sky_simd *simd, const block *points, size_t count, double *factor) {
    const sky_covariance covariance = covariance_of(2, 1);
    for (size_t i = 0; i < FACTOR; i++) factor[i] = NAN;
    for (size_t i = 0; i < count; i++) {
        double k[STRIDE], v[STRIDE];
        const double x[] = {points->at[i], points->at[STRIDE + i]};
        simd->kernel_row(&covariance, points->at, STRIDE, i, x, k);
        simd->append(factor, i, v, sqrt(1.01 - simd->solve(factor, i, k, v)));
    }
    assert_true(simd->row_start(count) < sky_factor_size(count));
    assert_true(isnan(factor[simd->row_start(count)]));
}

/* Row 0 becomes L⁻¹b and row 1 L⁻ᵀb, for the b in row 2 of `data`. */
static void solve_both(const sky_simd *simd, const double *factor, size_t count, const block *data,
                       block *solved) {
    simd->solve(factor, count, data->at + (size_t)2 * STRIDE, solved->at);
    simd->solve_transposed(factor, count, data->at + (size_t)2 * STRIDE, solved->at + STRIDE);
}

TEST(removing_any_point_gives_the_factor_of_the_rest) {
    static double factor[FACTOR], fresh[FACTOR];
    FOR_EACH_CASE(simd, count)
    for (size_t index = 0; index < count; index++) {
        block data = random_block(3, count), scratch = random_block(0, 0);
        block carried = scratch, ours, theirs;
        factorise(simd, &data, count, factor);
        solve_both(simd, factor, count, &data, &carried);
        simd->remove(factor, count, index, &(sky_rows){carried.at, 1, STRIDE}, 1, scratch.at);

        plain->drop_column(&(sky_rows){data.at, 3, STRIDE}, count, index);
        factorise(plain, &data, count - 1, fresh);
        solve_both(simd, factor, count - 1, &data, &ours);
        solve_both(plain, fresh, count - 1, &data, &theirs);
        assert_blocks(&ours, &theirs, 2, count - 1, 1e-10);
        assert_blocks(&carried, &theirs, 1, count - 1, 1e-10);
    }
}

TEST(the_environment_caps_the_code_path) {
    const char *outer = getenv("SKYSIM_ISA");
    const char *kept = test_format("%s", outer ? outer : "");
    unsetenv("SKYSIM_ISA");
    const sky_isa best = sky_isa_available();
    for (sky_isa cap = SKY_ISA_PLAIN; cap <= SKY_ISA_AVX512; cap++) {
        setenv("SKYSIM_ISA", sky_isa_name(cap), 1);
        assert_int_equal(sky_isa_available(), cap < best ? cap : best);
        assert_ptr_equal(sky_simd_for(SKY_ISA_AVX512), sky_simd_for(cap));
        assert_ptr_equal(sky_simd_for(SKY_ISA_PLAIN), plain);
    }
    setenv("SKYSIM_ISA", kept, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_exponential_is_exact_to_the_last_digits),
        cmocka_unit_test(kernel_rows_and_distances_agree),
        cmocka_unit_test(the_smallest_come_in_order_and_ties_go_to_the_lower_index),
        cmocka_unit_test(products_and_updates_agree),
        cmocka_unit_test(removing_any_point_gives_the_factor_of_the_rest),
        cmocka_unit_test(the_environment_caps_the_code_path),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
