#include "core/error.h"
#include "io/table/table.h"
#include "tests/support/test.h"

#include <math.h>
#include <matio.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct format {
    enum mat_ft version;
    enum matio_compression compression;
} format;

static const format formats[] = {{MAT_FT_MAT5, MAT_COMPRESSION_NONE},
                                 {MAT_FT_MAT5, MAT_COMPRESSION_ZLIB},
                                 {MAT_FT_MAT4, MAT_COMPRESSION_NONE},
                                 {MAT_FT_MAT73, MAT_COMPRESSION_NONE}};

static void add(mat_t *file, format how, matvar_t *array) {
    assert_int_equal(Mat_VarWrite(file, array, how.compression), 0);
    Mat_VarFree(array);
}

/* y = [7 8 9] as whole numbers, a scalar, and X = [1 4; 2 5; 3 inf]; `extra` adds a shorter z. */
static const char *write_file(format how, bool extra) {
    const char *path = test_path("log.mat");
    mat_t *file = Mat_CreateVer(path, NULL, how.version);
    if (!file) skip(); /* this matio was built without HDF5 */
    double x[] = {1, 2, 3, 4, 5, INFINITY};
    int16_t y[] = {7, 8, 9};
    add(file, how, Mat_VarCreate("y", MAT_C_INT16, MAT_T_INT16, 2, (size_t[]){1, 3}, y, 0));
    add(file, how, Mat_VarCreate("rate", MAT_C_DOUBLE, MAT_T_DOUBLE, 2, (size_t[]){1, 1}, x, 0));
    add(file, how, Mat_VarCreate("X", MAT_C_DOUBLE, MAT_T_DOUBLE, 2, (size_t[]){3, 2}, x, 0));
    if (extra)
        add(file, how, Mat_VarCreate("z", MAT_C_DOUBLE, MAT_T_DOUBLE, 2, (size_t[]){2, 1}, x, 0));
    Mat_Close(file);
    return path;
}

static void assert_inputs_then_target(const sky_table *table) {
    assert_non_null(table);
    assert_int_equal(table->rows, 3);
    assert_int_equal(table->columns, 3);
    assert_string_equal(table->column[1].name, "X_2");
    assert_string_equal(table->column[2].name, "y");
    const double expected[] = {1, 4, 7, 2, 5, 8, 3};
    assert_memory_equal(table->values, expected, sizeof expected);
    assert_true(isnan(sky_table_at(table, 2, 1)));
}

TEST(a_matrix_and_a_vector_need_no_naming_in_any_version) {
    for (size_t i = 0; i < SKY_COUNT(formats); i++) {
        sky_table *table = sky_table_read(write_file(formats[i], false), NULL, NULL);
        assert_inputs_then_target(table);
        sky_table_destroy(table);
    }
}

TEST(other_arrays_are_chosen_by_name) {
    const char *path = write_file(formats[1], true);
    sky_error error;
    assert_null(sky_table_read(path, NULL, &error));
    assert_contains(error.message, "The file has y (1×3), X (3×2), z (2×1)");
    assert_null(sky_table_read(path, &(sky_table_options){.variables = "X,w"}, &error));
    assert_contains(error.message, "named 'w'");
    assert_null(sky_table_read(path, &(sky_table_options){.variables = "X,z"}, &error));
    assert_contains(error.message, "equally many rows");
    sky_table *table = sky_table_read(path, &(sky_table_options){.variables = "X, y"}, NULL);
    assert_inputs_then_target(table);
    sky_table_destroy(table);
    table = sky_table_read(path, &(sky_table_options){.variables = "X", .rows = 2}, NULL);
    assert_int_equal(table->rows, 2);
    assert_near(sky_table_at(table, 1, 1), 5, 0);
    sky_table_destroy(table);
}

TEST(a_file_cut_short_is_never_misread) {
    for (size_t i = 0; i < 3; i++) {
        const char *path = write_file(formats[i], false);
        struct stat file;
        assert_int_equal(stat(path, &file), 0);
        for (off_t size = file.st_size - 1; size >= 0; size--) {
            assert_int_equal(truncate(path, size), 0);
            sky_table *table = sky_table_read(path, &(sky_table_options){.variables = "X,y"}, NULL);
            if (table) fail_msg("format %zu was read from %ld bytes", i, (long)size);
        }
    }
}

TEST(a_changed_byte_in_a_compressed_file_is_never_misread) {
    const char *path = write_file(formats[1], false);
    FILE *file = fopen(path, "rb");
    unsigned char bytes[1024];
    const size_t size = fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    for (size_t at = 128; at < size; at++) {
        bytes[at] ^= 0x10;
        sky_table *table = sky_table_read(test_write_bytes("changed.mat", bytes, size),
                                          &(sky_table_options){.variables = "X,y"}, NULL);
        if (table) assert_inputs_then_target(table);
        sky_table_destroy(table);
        bytes[at] ^= 0x10;
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_matrix_and_a_vector_need_no_naming_in_any_version),
        cmocka_unit_test(other_arrays_are_chosen_by_name),
        cmocka_unit_test(a_file_cut_short_is_never_misread),
        cmocka_unit_test(a_changed_byte_in_a_compressed_file_is_never_misread),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
