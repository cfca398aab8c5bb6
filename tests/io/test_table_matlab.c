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

TEST(version_4_from_a_big_endian_machine_is_read) {
    /* Type 1030 (big-endian, 16 bits), 2 rows, 2 columns, real, a name of 2 bytes; then 1 to 4. */
    static const unsigned char bytes[] = {0, 0, 4, 6, 0, 0,   0, 2, 0, 0, 0, 2, 0, 0, 0,
                                          0, 0, 0, 0, 2, 'X', 0, 0, 1, 0, 2, 0, 3, 0, 4};
    sky_table *table = sky_table_read(test_write_bytes("old.mat", bytes, sizeof bytes), NULL, NULL);
    assert_non_null(table);
    assert_near(sky_table_at(table, 0, 1), 3, 0);
    sky_table_destroy(table);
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

static matvar_t *matrix(const char *name, size_t rows, size_t columns, double *values) {
    return Mat_VarCreate(name, MAT_C_DOUBLE, MAT_T_DOUBLE, 2, (size_t[]){rows, columns}, values, 0);
}

TEST(the_fields_of_a_struct_are_arrays) {
    double x[] = {1, 2, 3, 4, 5, 6}, y[] = {7, 8, 9};
    for (size_t i = 0; i < SKY_COUNT(formats); i++) {
        if (formats[i].version == MAT_FT_MAT4) continue; /* it has no structs */
        mat_t *file = Mat_CreateVer(test_path("struct.mat"), NULL, formats[i].version);
        if (!file) continue;
        matvar_t *log = Mat_VarCreateStruct("log", 2, (size_t[]){1, 1},
                                            (const char *[]){"t", "rate", "q", "y"}, 4);
        Mat_VarSetStructFieldByName(log, "t", 0, matrix("t", 1, 3, x));
        Mat_VarSetStructFieldByName(log, "rate", 0, matrix("rate", 1, 1, x));
        Mat_VarSetStructFieldByName(log, "q", 0, matrix("q", 3, 2, x));
        Mat_VarSetStructFieldByName(log, "y", 0, matrix("y", 3, 1, y));
        add(file, formats[i], log);
        Mat_Close(file);
        const char *const choices[] = {NULL, "log", "log.t,log.q,log.y", "t,q,y"};
        for (size_t k = 0; k < SKY_COUNT(choices); k++) {
            sky_table *table = sky_table_read(test_path("struct.mat"),
                                              &(sky_table_options){.variables = choices[k]}, NULL);
            assert_non_null(table);
            assert_string_equal(table->column[2].name, "log.q_2");
            assert_memory_equal(table->values, ((double[]){1, 1, 4, 7, 2}), 5 * sizeof(double));
            sky_columns found = {0};
            assert_true(sky_table_find(table, "y", &found, NULL) && found.items[0] == 3);
            sky_table_destroy(table);
        }
    }
}

TEST(sparse_and_complex_arrays_are_named_and_never_passed_over) {
    double x[] = {1, 2, 3, 4, 5, 6};
    mat_complex_split_t parts = {x, x + 3};
    mat_sparse_t sparse = {1, (mat_uint32_t[]){0}, 1, (mat_uint32_t[]){0, 1}, 2, 1, x};
    for (int complex = 0; complex < 2; complex++) {
        mat_t *file = Mat_CreateVer(test_path("odd.mat"), NULL, MAT_FT_MAT5);
        add(file, formats[0], matrix("X", 3, 2, x));
        add(file, formats[0],
            Mat_VarCreate("y", complex ? MAT_C_DOUBLE : MAT_C_SPARSE, MAT_T_DOUBLE, 2,
                          (size_t[]){3, 1}, complex ? (void *)&parts : (void *)&sparse,
                          complex ? MAT_F_COMPLEX : 0));
        Mat_Close(file);
        sky_error error;
        assert_null(sky_table_read(test_path("odd.mat"), NULL, &error));
        assert_contains(error.message,
                        complex ? "y (3×1, complex: save real()" : "y (3×1, sparse: save full()");
    }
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
        cmocka_unit_test(version_4_from_a_big_endian_machine_is_read),
        cmocka_unit_test(other_arrays_are_chosen_by_name),
        cmocka_unit_test(the_fields_of_a_struct_are_arrays),
        cmocka_unit_test(sparse_and_complex_arrays_are_named_and_never_passed_over),
        cmocka_unit_test(a_file_cut_short_is_never_misread),
        cmocka_unit_test(a_changed_byte_in_a_compressed_file_is_never_misread),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
