#include "core/error.h"
#include "core/random.h"
#include "io/table/table.h"
#include "tests/support/test.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct reading {
    const char *values; /* "1 2|3 4", or the message */
    sky_skipped_rows skipped;
    size_t title_lines, remark_lines;
} reading;

static reading read_file(const char *path, const char *names) {
    sky_error error;
    sky_columns columns = {0};
    reading made = {.values = ""};
    sky_table *table = sky_table_read(path, NULL, &error);
    if (table && sky_table_find(table, names, &columns, &error) &&
        sky_table_require(table, &columns, &made.skipped, &error)) {
        for (size_t row = 0; row < table->rows; row++)
            for (size_t k = 0; k < columns.count; k++)
                made.values = test_format("%s%s%g", made.values,
                                          k     ? " "
                                          : row ? "|"
                                                : "",
                                          sky_table_at(table, row, columns.items[k]));
        made.title_lines = table->title_lines;
        made.remark_lines = table->remark_lines;
    } else {
        assert_int_equal(error.status, SKY_BAD_INPUT);
        made.values = test_format("%s", error.message);
    }
    sky_table_destroy(table);
    return made;
}

static reading read_text(const char *text, const char *names) {
    return read_file(test_write("t.csv", text), names);
}

#define CLEAN "1.5 -2|0.25 40|3 0.001"

TEST(files_as_people_save_them_give_the_clean_result) {
    const char *const files[] = {
        "x,y\n1.5,-2\n0.25,40\n3,0.001\n",
        "\xEF\xBB\xBFX,Y\r\n1.5,-2\r\n.25,+40\r\n3.,1E-3",
        "x\ty\r1.5\t-2\r0.25\t40\r3\t0.001\r",
        "  x   y\n 1.5\t -2\n0.25  40 \n   3 0.001\n",
        "x;y\n1,5;-2\n0,25;40\n3;0,001\n",
        "x y\n1,5 -2\n0,25 40\n3 0,001\n",
        "x|y\n1.5|−2\n0.25|40\xC2\xA0\n3|0.001\n",
        "\"x\",\"y\"\n\"1,5\",\"-2\"\n\"0,25\",\"40\"\n\"3\",\"0,001\"\n",
        "x, y\n\n1.5, -2\n,\n0.25, 40\n\n3, 0.001\n\n\n",
        "x,y\n1.5,-2,\n0.25,40,\n3,0.001,\n",
        "x,y,\n1.5,-2\n0.25,40\n3,0.001\n",
        "Arm log, 3 March, morning\n\nx,y\n1.5,-2\n0.25,40\n3,0.001\n",
        "Arm log;\nGain;0,5\nx;y\n1,5;-2\n0,25;40\n3;0,001\n",
        "sep=;\nx;y\n1.5;-2\n0.25;40\n3;0.001\n",
        "x,y\nm,N\n1.5,-2\n0.25,40\n3,0.001\n",
        "# by the logger\n# x y\n1.5 -2\n0.25 40\n3 0.001\n",
        ",x,y\n0,1.5,-2\n1,0.25,40\n2,3,0.001\n",
        "\"x\" \"y\"\n\"1\" 1.5 -2\n\"2\" 0.25 40\n\"3\" 3 0.001\n",
        "x y\n----- -----\n1.5 -2\n0.25 40\n3 0.001\n",
        "x y\n1.5D+00 -2\n2.5D-01 40\n1.#INF 7\n3 0.001\n",
        "when,x,y\n3 Mar 2024 10:00,1.5,-2\n3 Mar 2024 10:01,0.25,40\n3 Mar 2024 10:02,3,0.001\n",
        "day;x;y\n01.02.2024;1,5;-2\n02.02.2024;0,25;40\n03.02.2024;3;0,001\n",
        "x,note,y\n1.5,\"a, \"\"b\"\"\nc\",-2\n0.25,5\" pipe,40\n3,caf\xE9; ok,0.001\n",
        "x,y\n1.5,-2\nx,y\n0.25,40\n# paused\n3,0.001\nEnd of data\n",
        "run,x,y\na,1.5,-2\nb,0.25,40\nc,3,0.001\nTotal,4.751,38.001\n",
        "```\nx,y\n1.5,-2\n0.25,40\n3,0.001\n```\n",
        "x,y\n?,?\n1.5,-2\n7,\n0.25,40\nNaN,1\n#N/A,1\n3,0.001\n8",
    };
    for (size_t i = 0; i < SKY_COUNT(files); i++) {
        const reading made = read_text(files[i], "x,y");
        if (strcmp(made.values, CLEAN) != 0) fail_msg("%s\ngave %s", files[i], made.values);
    }
}

TEST(tables_need_no_header) {
    assert_string_equal(read_text("1.5,-2\n0.25,40\n3,0.001\n", "1-2").values, CLEAN);
    assert_string_equal(read_text("My log\n1.5,-2\n0.25,40\n3,0.001\n", "1,2").values, CLEAN);
    assert_string_equal(read_text("0,1,2\n1.5,-2,0\n0.25,40,0\n3,0.001,0\n", "1,2").values, CLEAN);
    assert_string_equal(read_text("0,1,2\n3,4,5\n", "3,1").values, "2 0|5 3");
    assert_string_equal(read_text("2024,03,01,7\n", "2,4").values, "3 7");
    assert_string_equal(read_text("7\n", "1").values, "7");
}

TEST(what_is_left_out_is_counted) {
    const reading made =
        read_text("Title\nx,y,z\n1,2,?\n3,,4\n# note\n5,6,7\n#DIV/0!,8,9\n", "x,y");
    assert_string_equal(made.values, "1 2|5 6");
    assert_int_equal(made.skipped.count, 2);
    assert_int_equal(made.skipped.first_line, 4);
    assert_int_equal(made.skipped.first_column, 1);
    assert_int_equal(made.title_lines, 1);
    assert_int_equal(made.remark_lines, 1);
}

TEST(doubtful_files_get_the_line_and_the_cause) {
    const char *const cases[][2] = {
        {"", "t.csv: the file has no rows"},
        {"x,y\n", "t.csv:1: found no rows of numbers, only lines such as 'x,y'"},
        {"x,y\n1,2\n3,4O\n5,6\n7,8\n", "t.csv:3: y: '4O' is not a number"},
        {"1.5,2.x\n3,4\n5,6\n", "t.csv:1: column 2: '2.x' is not a number"},
        {"x,y\n1,2\n3\n5,6\n7,8\n", "t.csv:3: this row has 1 cell, but the table has 2"},
        {"x,y\n1,2\n3.5.6\n5,6\n7,8\n", "t.csv:3: this row has 1 cell"},
        {"1\n3,4\n5,6\n7,8\n", "t.csv:1: this row has 1 cell"},
        {"x,y\n1,2\n3,4,5\n5,6\n7,8\n", "t.csv:3: this row has 3 cells"},
        {"x,y\n1,5,2,5\n3,5,4,5\n", "decimal commas need semicolons"},
        {"1,5,2,25\n3,07,4,5\n", "t.csv:2: some of these commas look like decimal commas"},
        {"1,5,2,25\n3,7,-0,5\n", "t.csv:2: some of these commas look like decimal commas"},
        {"x,y\n1,5,2\n2,5,3\n3,5,4\n", "t.csv:1: this header has 2 names"},
        {"x\n1,5\n3,25\n", "t.csv:1: this header has 1 name, but the rows have 2"},
        {"x,y\n1.5,\"1,234\"\n2.5,999\n", "t.csv:2: y: '1,234' is not clearly one number"},
        {"x;y\n1,5;1.234\n2,5;999\n", "t.csv:2: y: '1.234' is not clearly one number"},
        {"x;y\n1;2,5\n2;1.234,5\n3;4\n4;5\n", "t.csv:3: y: '1.234,5' is not clearly"},
        {"x;y\n1;2.5\n2;3,5\n", "t.csv:3: y: '3,5' is not clearly"},
        {"x,y\n1,2\n3,\"4\n5,6\n", "t.csv:3: a quote opens here"},
        {"x,y\n1,2\n3,1e999\n4,5\n6,7\n", "t.csv:3: y: '1e999' is not a number"},
        {"x,y\n1,?\n2,?\n", "t.csv:2: y has no value here"},
    };
    for (size_t i = 0; i < SKY_COUNT(cases); i++)
        assert_contains(read_text(cases[i][0], "1-2").values, cases[i][1]);
}

TEST(columns_go_by_name_number_or_range) {
    const char *text = "a,A,\"b, c\",d,d,Speed\n1,2,3,4,5,6\n";
    assert_string_equal(read_text(text, "A, a,speed,3-5").values, "2 1 6 3 4 5");
    assert_string_equal(read_text(text, "b, c").values, "3");
    assert_contains(read_text(text, "d").values, "2 columns are named 'd'");
    assert_contains(read_text(text, "sped").values,
                    "from 1 to 6, or one of a, A, b, c, d, d, Speed");
    const char *const outside[] = {"0", "7", "5-7", "3-2", "", "1,"};
    for (size_t i = 0; i < SKY_COUNT(outside); i++)
        assert_contains(read_text(text, outside[i]).values, "there is no column");
    assert_contains(read_text("t,1,2\n0.5,7,9\n", "1").values, "Write 1-1 or 2-2");
}

TEST(a_header_may_name_a_column_by_a_number) {
    assert_string_equal(read_text("x,1,y\n1.5,7,-2\n0.25,7,40\n3,7,0.001\n", "x,y").values, CLEAN);
    assert_string_equal(read_text("x,10,30\n1.5,7,-2\n0.25,7,40\n", "30").values, "-2|40");
    assert_string_equal(read_text("x,1,y\n1,2,3\n4,5,6\n", "y").values, "3|6");
    assert_contains(read_text("a,b,c\nx,1,y\n1,2,3\n4,5,6\n", "a").values, "'x' is not a number");
}

TEST(a_pattern_picks_columns) {
    const char *text = "t,actual_q_0,actual_qd_0,actual_q_1,u[0],u[1]\n1,2,3,4,5,6\n";
    assert_string_equal(read_text(text, "Actual_q_*,u[*]").values, "2 4 5 6");
    assert_contains(read_text(text, "target_*").values, "there is no column 'target_*'");
}

TEST(other_formats_are_named_with_the_cure) {
    const char *const cases[][4] = {
        {"a.npy", "\x93NUMPY\1", "NumPy", "savetxt"},
        {"a.npz", "PK\3\4", "NumPy", "savetxt"},
        {"a.xlsx", "PK\3\4", "Excel", "CSV"},
        {"a.csv.gz", "\x1F\x8B\x08", "gzip", "gunzip"},
        {"renamed.csv", "\x1F\x8B\x08", "gzip", "gunzip"},
        {"a.db3", "SQLite format 3", "ROS 2 bag", "skysim-convert"},
        {"a.mcap", "\x89MCAP0\r\n", "MCAP", "skysim-convert"},
        {"a.bag", "#ROSBAG V2.0\n", "ROS 1 bag", "skysim-convert"},
    };
    for (size_t i = 0; i < SKY_COUNT(cases); i++) {
        const char *path = test_write_bytes(cases[i][0], cases[i][1], strlen(cases[i][1]) + 1);
        assert_contains(read_file(path, "1").values, cases[i][2]);
        assert_contains(read_file(path, "1").values, cases[i][3]);
    }
    assert_string_equal(read_file(test_write("text.npy", "1,2\n"), "2").values, "2");
}

TEST(limits_are_stated) {
    static char wide[2 * SKY_MAX_TABLE_COLUMNS + 2];
    for (size_t i = 0; i + 1 < sizeof wide; i++) wide[i] = i % 2 ? ',' : '1';
    assert_contains(read_text(wide, "1").values, "the limit is 4096");
    assert_contains(read_text(test_format("1,2\n%2000000d\n", 1), "1").values,
                    "t.csv:2: the line is too long");
}

TEST(a_long_table_reads_back_exactly) {
    enum { ROWS = 20000 };
    FILE *file = fopen(test_path("long.txt"), "w");
    sky_random written = sky_random_for(1, 0, "rows"), expected = written;
    for (size_t row = 0; row < ROWS; row++)
        fprintf(file, "%zu %.17g\n", row, sky_random_normal(&written));
    fclose(file);
    sky_table *table = sky_table_read(test_path("long.txt"), NULL, NULL);
    assert_int_equal(table->rows, ROWS);
    for (size_t row = 0; row < ROWS; row++)
        assert_true(sky_table_at(table, row, 1) == sky_random_normal(&expected));
    sky_table_destroy(table);
    table = sky_table_read(test_path("long.txt"), &(sky_table_options){.rows = 500}, NULL);
    assert_int_equal(table->rows, 500);
    sky_table_destroy(table);
}

TEST(damaged_text_is_read_or_refused) {
    const char clean[] = "Log\n# c\n\"t\";x;y\n1;\"2,5\";3\n2;?;4e1\n3;−1;5\n4;6;7\n";
    const char letters[] = "\n\r\t ,;|\"#.-e1x\xC2\xA0\xE2\xFF";
    sky_random random = sky_random_for(1, 0, "damage");
    for (size_t i = 0; i < 600; i++) {
        char text[sizeof clean];
        memcpy(text, clean, sizeof clean);
        for (size_t k = 0; k <= i % 12; k++)
            text[sky_random_bits(&random) % (sizeof clean - 1)] =
                letters[sky_random_bits(&random) % sizeof letters];
        const char *values = read_text(text, "1").values;
        assert_true(strstr(values, "t.csv") || (*values && !strstr(values, "nan")));
    }
}

TEST(raw_household_readings_read_as_they_are) {
    sky_table *table = sky_table_read(test_data("data/household_raw.txt"), NULL, NULL);
    assert_int_equal(table->rows, 3000);
    assert_string_equal(table->column[2].name, "Global_active_power");
    assert_int_equal(table->column[0].numbers + table->column[1].numbers, 0);
    assert_near(sky_table_at(table, 0, 2), 4.216, 0);
    assert_near(sky_table_at(table, 0, 8), 17, 0);
    sky_table_destroy(table);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(files_as_people_save_them_give_the_clean_result),
        cmocka_unit_test(tables_need_no_header),
        cmocka_unit_test(what_is_left_out_is_counted),
        cmocka_unit_test(doubtful_files_get_the_line_and_the_cause),
        cmocka_unit_test(columns_go_by_name_number_or_range),
        cmocka_unit_test(a_header_may_name_a_column_by_a_number),
        cmocka_unit_test(a_pattern_picks_columns),
        cmocka_unit_test(other_formats_are_named_with_the_cure),
        cmocka_unit_test(limits_are_stated),
        cmocka_unit_test(a_long_table_reads_back_exactly),
        cmocka_unit_test(damaged_text_is_read_or_refused),
        cmocka_unit_test(raw_household_readings_read_as_they_are),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
