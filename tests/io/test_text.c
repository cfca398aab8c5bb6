#include "io/csv.h"
#include "io/json.h"
#include "io/text.h"
#include "tests/support/program.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define assert_decodes(bytes, expected) check_decoding(bytes, sizeof(bytes) - 1, expected)

static void check_decoding(const char *bytes, size_t size, const char *expected) {
    char *text = sky_text_read(test_write_bytes("text", bytes, size), 1 << 20, NULL);
    assert_non_null(text);
    assert_string_equal(text, expected);
    free(text);
}

TEST(every_encoding_gives_the_same_text) {
    assert_decodes("", "");
    assert_decodes("\xEF\xBB\xBFµ €\n", "µ €\n");
    assert_decodes("\xB5 \x80\r\n\r\nx\ry", "µ €\n\nx\ny");
    assert_decodes("\xFF\xFE\xB5\0\r\0\n\0\x3D\xD8\x00\xDE", "µ\n😀");
    assert_decodes("\xFE\xFF\0\xB5\x20\xAC", "µ€");
    assert_decodes("x\0y\0\n\0", "xy\n");
    assert_decodes("\xFF\xFEx\0\x3D\xD8y\0z", "x\xEF\xBF\xBDy\xEF\xBF\xBD");
}

TEST(characters_and_line_endings_may_straddle_the_read_buffer) {
    for (int width = 65530; width < 65540; width++) {
        const char *bytes = test_format("%*s€\r\nx", width, "");
        check_decoding(bytes, strlen(bytes), test_format("%*s€\nx", width, ""));
    }
}

TEST(what_is_not_a_small_text_file_is_refused) {
    sky_error error;
    assert_null(sky_text_read(test_write_bytes("binary", "ab\nc\0d", 6), 100, &error));
    assert_contains(error.message, "binary:2: this is not a text file");
    assert_null(sky_text_read(test_write("long", "123456789"), 8, &error));
    assert_contains(error.message, "the limit is 8 bytes");
    assert_null(sky_text_read(test_path("absent"), 8, &error));
    assert_contains(error.message, "absent: cannot read");
    assert_null(sky_text_read(test_path(""), 8, &error));
    assert_contains(error.message, "cannot read");
}

TEST(csv_keeps_text_as_text) {
    sky_csv csv = {.stream = fopen(test_path("out.csv"), "w")};
    const char *const texts[] = {"plain", "a,\"b\"", "=1+1", "-2.5", ""};
    for (size_t i = 0; i < 5; i++) sky_csv_text(&csv, texts[i]);
    sky_csv_end_row(&csv);
    sky_csv_numbers(&csv, (const double[]){0.1, NAN, -3}, 3);
    sky_csv_end_row(&csv);
    fclose(csv.stream);
    assert_string_equal(test_read(test_path("out.csv")),
                        "plain,\"a,\"\"b\"\"\",'=1+1,-2.5,\n0.1,,-3\n");
}

TEST(json_is_valid_for_any_bytes) {
    char bytes[256] = "";
    for (int i = 1; i < 256; i++) bytes[i - 1] = (char)i;
    sky_json json = {.stream = fopen(test_path("out.json"), "w")};
    sky_json_object(&json, NULL);
    sky_json_text(&json, "bytes", bytes);
    sky_json_text(&json, "a\"\\", "µ\n\xED\xA0\x80\xC0\x80");
    sky_json_array(&json, "list");
    sky_json_object(&json, NULL);
    sky_json_end(&json);
    sky_json_number(&json, NULL, INFINITY);
    sky_json_numbers(&json, NULL, (const double[]){1.5, NAN}, 2);
    sky_json_bool(&json, NULL, true);
    sky_json_count(&json, NULL, 7);
    sky_json_end(&json);
    sky_json_end(&json);
    fclose(json.stream);
    assert_status(test_shell("iconv -f UTF-8 -t UTF-16 out.json"), 0);
    const char *text = test_read(test_path("out.json"));
    assert_near(test_json_number(text, ".bytes | length"), 255, 0);
    assert_contains(test_json(text, ".list | tojson"), "[{},null,[1.5,null],true,7]");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_gives_the_same_text),
        cmocka_unit_test(characters_and_line_endings_may_straddle_the_read_buffer),
        cmocka_unit_test(what_is_not_a_small_text_file_is_refused),
        cmocka_unit_test(csv_keeps_text_as_text),
        cmocka_unit_test(json_is_valid_for_any_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
