#include "core/random.h"
#include "sim/expr/program.h"
#include "tests/support/test.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const names[] = {"mass", "p", "one"};
static const double values[] = {3, 2, 1};
static const sky_draw trial = {1, 0, SKY_COUNT(names), names, values, values};

static sky_string written(const char *text) {
    return (sky_string){text,
                        {.file = "arm.yaml", .line = 7, .column = 11, .key = "plant.potential"}};
}

/* A program in t and x with the outputs f, ∂f/∂x and ∂²f/∂x², or NULL. */
static sky_program *compile(const char *text, sky_error *error) {
    sky_program *program = sky_program_create(&trial, error);
    sky_program_input(program, "t");
    const size_t x = sky_program_input(program, "x");
    const sky_string formula = written(text);
    sky_term f[3];
    if (sky_program_parse(program, &formula, SKY_NO_CHANCE, &f[0], error)) {
        f[1] = sky_derive(program, f[0], x);
        f[2] = sky_derive(program, f[1], x);
        if (sky_program_compile(program, f, 3, error)) {
            sky_program_bind(program, &trial);
            return program;
        }
    }
    sky_program_destroy(program);
    return NULL;
}

typedef struct jet {
    double f[3];
} jet;

static jet run(sky_program *program, double x) {
    jet result;
    sky_program_run(program, (double[]){0.25, x}, result.f);
    return result;
}

static jet at(const char *text, double x) {
    sky_error error;
    sky_program *program = compile(text, &error);
    if (!program) fail_msg("%.60s: %s", text, error.message);
    const jet result = run(program, x);
    sky_program_destroy(program);
    return result;
}

static const char *refusal(const char *text) {
    sky_error error = {0};
    if (compile(text, &error)) fail_msg("%.60s was accepted", text);
    assert_int_equal(error.status, SKY_BAD_INPUT);
    return test_format("%s", error.message);
}

static void expect(const char *text, double actual, double expected, double tolerance) {
    if (!(fabs(actual - expected) <= tolerance * (1 + fabs(expected))))
        fail_msg("%s gives %.17g, not %.17g", text, actual, expected);
}

TEST(values_match_c) {
    const double x = 0.6, t = 0.25;
    const struct {
        const char *text;
        double value;
    } cases[] = {
        {"-x^2", -x * x},
        {"2^3^2", 512},
        {"2**-x", pow(2, -x)},
        {"-2^-2", -0.25},
        {"1 - x - t", 1 - x - t},
        {"8/x/2*t", 8 / x / 2 * t},
        {"x - -t + +1", x + t + 1},
        {" .5e1 * 1E-1\n+ 2.", 2.5},
        {"mass*(x + pi)", 3 * (x + M_PI)},
        {"(-x)^3 + x^-2 + x^0.5 + x^0", -pow(x, 3) + pow(x, -2) + sqrt(x) + 1},
        {"sin(x) + 2*cos(x) + 3*tan(x)", sin(x) + 2 * cos(x) + 3 * tan(x)},
        {"asin(x) + 2*acos(x) + 3*atan(x)", asin(x) + 2 * acos(x) + 3 * atan(x)},
        {"sinh(x) + 2*cosh(x) + 3*tanh(x)", sinh(x) + 2 * cosh(x) + 3 * tanh(x)},
        {"asinh(x) + 2*acosh(1 + x) + 3*atanh(x)", asinh(x) + 2 * acosh(1 + x) + 3 * atanh(x)},
        {"log(x) + ln(x) + 3*log2(x) + log10(x)", 2 * log(x) + 3 * log2(x) + log10(x)},
        {"exp(x) + 2*cbrt(-x) + 3*erf(x)", exp(x) - 2 * cbrt(x) + 3 * erf(x)},
        {"atan2(x, -t) + hypot(x, t) + pow(x, t)", atan2(x, -t) + hypot(x, t) + pow(x, t)},
        {"floor(x) + 2*ceil(x) + 4*round(x) + mod(-x, 1)", 6.4},
        {"step(x - 0.6) + 2*step(-x) + 4*sign(x - 0.6) + 8*sign(-x)", -7},
        {"min(x, t) + 2*max(x, t) + abs(-x) + clamp(x, 0, 0.5)", t + 3 * x + 0.5},
        {"0.5/(1 + exp(-x/10))", 0.5 / (1 + exp(-x / 10))},
    };
    for (size_t i = 0; i < SKY_COUNT(cases); i++)
        expect(cases[i].text, at(cases[i].text, x).f[0], cases[i].value, 1e-15);
}

TEST(no_function_hides_a_nan) {
    const char *const texts[] = {"min(sqrt(x), 1)", "min(1, sqrt(x))", "max(sqrt(x), 1)",
                                 "max(1, sqrt(x))", "sign(log(x))",    "step(log(x))"};
    for (size_t i = 0; i < SKY_COUNT(texts); i++) assert_true(isnan(at(texts[i], -1).f[0]));
}

TEST(derivatives_are_finite_at_awkward_points) {
    const struct {
        const char *text;
        double x, first, second;
    } cases[] = {
        {"x^2", 0, 0, 2},
        {"x^2", -3, -6, 2},
        {"x^p", 0, 0, 2},
        {"x^p", -3, -6, 2},
        {"x^one", 0, 1, 0},
        {"x^20", -1, -20, 380},
        {"x^2.5", 0, 0, 0},
        {"abs(x)", 0, 0, 0},
        {"x*abs(x)", -2, 4, -2},
        {"min(x, 1)^2", 2, 0, 0},
        {"max(x, 0)^2", 2, 4, 2},
        {"sqrt(max(x, 0))", -1, 0, 0},
        {"max(0, x - 1)^1.5", 0, 0, 0},
        {"step(x)*x^3", 0, 0, 0},
        {"1/(1 + exp(-50*x))", -14.15, 0, 0},
        {"1/(1 + exp(-50*x))", -100, 0, 0},
        {"tanh(1000*x)", 5, 0, 0},
    };
    for (size_t i = 0; i < SKY_COUNT(cases); i++) {
        const jet found = at(cases[i].text, cases[i].x);
        expect(cases[i].text, found.f[1], cases[i].first, 1e-14);
        expect(cases[i].text, found.f[2], cases[i].second, 1e-14);
    }
}

/* Smooth wherever its operands are, and of moderate size. */
static const char *random_formula(sky_random *random, int depth) {
    static const char *const leaves[] = {"x", "x", "x", "t", "p", "0.7", "1", "0", "-x"};
    static const char *const shapes[] = {"(A + B)",
                                         "(A - B)",
                                         "(A*B)",
                                         "(A/(2 + sin(B)))",
                                         "(-A)",
                                         "sin(A)^3",
                                         "cos(A)",
                                         "tan(sin(A))",
                                         "asin(sin(A)/2)",
                                         "acos(cos(A)/2)",
                                         "atan(A)",
                                         "sinh(sin(A))",
                                         "cosh(sin(A))",
                                         "tanh(A)",
                                         "asinh(A)",
                                         "acosh(2 + A^2)",
                                         "atanh(sin(A)/2)",
                                         "exp(-A^2)",
                                         "log(1 + A^2)",
                                         "log2(2 + sin(A))",
                                         "sqrt(1 + A^2)",
                                         "cbrt(2 + sin(A))",
                                         "erf(A)",
                                         "log10(2 + cos(A))",
                                         "hypot(A, 1+B^2)",
                                         "atan2(A, 1 + B^2)",
                                         "(A/(1+exp(B)))",
                                         "((2 + sin(A))^cos(B))",
                                         "abs(-1 - A^2)",
                                         "min(sin(A), 2+B^2)",
                                         "max(-2, sin(A))",
                                         "(A*(-2)*(-B))"};
    if (depth == 0) return leaves[sky_random_bits(random) % SKY_COUNT(leaves)];
    const char *text = "";
    for (const char *c = shapes[sky_random_bits(random) % SKY_COUNT(shapes)]; *c;) {
        const int plain = (int)strcspn(c, "AB");
        text = plain ? test_format("%s%.*s", text, plain, c)
                     : test_format("%s(%s)", text, random_formula(random, depth - 1));
        c += plain ? plain : 1;
    }
    return text;
}

TEST(derivatives_match_finite_differences) {
    sky_random random = sky_random_for(1, 0, "formulas");
    size_t curved = 0;
    for (int i = 0; i < 1000; i++) {
        const char *text = random_formula(&random, 1 + i % 4);
        sky_program *program = compile(text, NULL);
        assert_non_null(program);
        const double x = 2 * sky_random_uniform(&random) - 1, h = 1e-5;
        const jet here = run(program, x), up = run(program, x + h), down = run(program, x - h);
        expect(text, here.f[1], (up.f[0] - down.f[0]) / (2 * h), 1e-6);
        expect(text, here.f[2], (up.f[1] - down.f[1]) / (2 * h), 1e-6);
        curved += here.f[2] != 0;
        sky_program_destroy(program);
    }
    assert_in_range(curved, 400, 1000);
}

TEST(dependence_is_exact_and_equal_terms_cancel) {
    sky_program *program = sky_program_create(&trial, NULL);
    assert_int_equal(sky_program_inputs(program, "q", 100), 0);
    sky_term jump, nothing;
    const sky_string first = written("sign(q70) + 0*q6"), second = written("q1*p - p*q1");
    assert_true(sky_program_parse(program, &first, SKY_NO_CHANCE, &jump, NULL));
    assert_true(sky_program_parse(program, &second, SKY_NO_CHANCE, &nothing, NULL));
    for (size_t i = 0; i < 100; i++) assert_true(sky_depends(program, jump, i) == (i == 69));
    assert_int_equal(sky_derive(program, jump, 69), SKY_ZERO);
    assert_int_equal(nothing, SKY_ZERO);
    sky_program_destroy(program);
}

TEST(binding_takes_new_parameters_without_allocating) {
    sky_program *program = compile("sqrt(mass)*x", NULL);
    sky_draw heavier = trial;
    heavier.values = (double[]){16, 2, 1};
    const size_t before = test_allocations();
    sky_program_bind(program, &heavier);
    assert_near(run(program, 2).f[0], 8, 0);
    assert_int_equal(test_allocations(), before);
    sky_program_destroy(program);
}

TEST(mistakes_are_placed_and_named) {
    assert_contains(refusal("1 + mas*x"), "arm.yaml:7: plant.potential: column 15, at \"mas*x\"");
    const char *const cases[][2] = {
        {"1 + mas*x", "did you mean \"mass\"?"},
        {"gravity", "mass, p, one, t, x, pi"},
        {"sinn(x)", "\"sin\""},
        {"arctan(x)", "\"atan\""},
        {"np.sin(x)", "no prefix"},
        {"sin x", "write sin(…)"},
        {"9,8*x", "decimal comma"},
        {"sin(0,1*t)", "decimal comma"},
        {"2x", "never implicit"},
        {"2 (x + 1)", "never implicit"},
        {"mass(x + 1)", "never implicit"},
        {"x \u2212 1", "Unicode minus"},
        {"\u2212x", "Unicode minus"},
        {"x²", "^2"},
        {"x.^2", "without the point"},
        {"e^x", "exp(x)"},
        {"x > 1", "step("},
        {"θ", "ASCII"},
        {"sin(x", "column 14"},
        {"x)", "closes nothing"},
        {"x +", "ends too soon"},
        {"x * * 2", "column 15"},
        {" ", "is empty"},
        {"max(x)", "max(a, b)"},
        {"max(1, 2, 3, 4, x)", "5 arguments"},
        {"1e999", "too large"},
        {"x/0", "divides by 0"},
        {"x + sqrt(-1)", "no finite value"},
        {"uniform(0, 1)", "`parameters`"},
        {"gust(1, 2)", "only in a disturbance"},
    };
    for (size_t i = 0; i < SKY_COUNT(cases); i++)
        assert_contains(refusal(cases[i][0]), cases[i][1]);
}

/* `pattern` with each # replaced by a running number, `count` times over, then `end`. */
static char *repeat(const char *pattern, size_t count, const char *end) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    for (size_t i = 1; i <= count; i++)
        for (const char *c = pattern; *c; c++)
            if (*c == '#') fprintf(stream, "%zu", i);
            else fputc(*c, stream);
    fputs(end, stream);
    fclose(stream);
    return text;
}

TEST(limits_are_stated) {
    const struct {
        const char *pattern;
        size_t count;
        const char *reason;
    } cases[] = {
        {"(", 100000, "200 levels"},
        {"-", 100000, "200 levels"},
        {"x^", 100000, "200 levels"},
        {"sin(", 100000, "200 levels"},
        {"x+", 600000, "1000000 characters"},
        {"a", 100, "63 characters"},
        {"sin(#*x)*", 60000, "500000 distinct terms"},
    };
    for (size_t i = 0; i < SKY_COUNT(cases); i++) {
        char *text = repeat(cases[i].pattern, cases[i].count, "x");
        assert_contains(refusal(text), cases[i].reason);
        free(text);
    }
}

TEST(a_very_long_sum_can_be_derived) {
    char *text = repeat("#*x^2 + ", 50000, "0");
    assert_near(at(text, 1).f[2], 50000.0 * 50001, 0);
    free(text);
}

TEST(any_text_is_accepted_or_refused) {
    const char *const pieces[] = {"x", "p", "1", ".",    "e", "(",    ")",    "-",    "+", "*",
                                  "/", "^", ",", "sin(", " ", "min(", "mod(", "\xe2", "π", "0"};
    sky_random random = sky_random_for(1, 0, "noise");
    size_t accepted = 0;
    for (int i = 0; i < 20000; i++) {
        char text[64] = "", *end = text;
        for (int k = 0; k <= i % 8; k++)
            end = stpcpy(end, pieces[sky_random_bits(&random) % SKY_COUNT(pieces)]);
        sky_error error = {0};
        sky_program *program = compile(text, &error);
        if (!program) assert_contains(error.message, "arm.yaml:7:");
        accepted += program != NULL;
        sky_program_destroy(program);
    }
    assert_in_range(accepted, 500, 5000);
}

TEST(parameter_names_are_checked) {
    const sky_origin origin = {.file = "arm.yaml", .line = 2, .key = "parameters"};
    const char *const good[] = {"m1", "_k", "q", "q0", "q1max", "d1", "mu1", "e", "T"};
    const char *const bad[] = {"", "1m", "a-b", "é", "t", "pi", "q1", "dq12", "sin", "gust"};
    for (size_t i = 0; i < SKY_COUNT(good); i++)
        assert_true(sky_formula_check_name(good[i], &origin, NULL));
    for (size_t i = 0; i < SKY_COUNT(bad); i++)
        assert_false(sky_formula_check_name(bad[i], &origin, NULL));
}

TEST(a_name_with_two_meanings_is_refused) {
    sky_program *program = sky_program_create(&trial, NULL);
    sky_program_input(program, "p");
    const sky_string formula = written("p");
    sky_term expr;
    sky_error error;
    assert_false(sky_program_parse(program, &formula, SKY_NO_CHANCE, &expr, &error));
    assert_contains(error.message, "rename the parameter");
    sky_program_destroy(program);
}

static double next_switch(const char *text, double t, double end) {
    sky_program *program = compile(text, NULL);
    const double found = sky_program_next_switch(program, t, end);
    sky_program_destroy(program);
    return found;
}

TEST(the_briefest_pulse_is_found_however_it_is_written) {
    sky_random random = sky_random_for(1, 0, "pulses");
    for (int i = 0; i < 20; i++) {
        const double on = 1 + sky_random_uniform(&random), half = 1e-5, mid = on + half;
        const char *const pulses[] = {
            test_format("x*(step(t - %.17g) - step(t - %.17g))", on, mid),
            test_format("step(%g - abs(t - %.17g))", half, mid),
            test_format("step(1e-10 - (t - %.17g)^2)", mid),
            test_format("max(0, 1 - ((t*one - %.17g)/%g)^2)", mid, half),
            test_format("sign(cos(t - %.17g) - cos(%g))", mid, half),
            test_format("step(1e-5 - mod(t - %.17g, p))", on),
        };
        for (size_t k = 0; k < SKY_COUNT(pulses); k++) {
            expect(pulses[k], next_switch(pulses[k], 1, 2), on, 1e-10);
            assert_true(isinf(next_switch(pulses[k], on + 3 * half, on + 1)));
        }
    }
    assert_true(isinf(next_switch("sign(x - t) + sin(t) + step(p)", 0, 9)));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_match_c),
        cmocka_unit_test(no_function_hides_a_nan),
        cmocka_unit_test(derivatives_are_finite_at_awkward_points),
        cmocka_unit_test(derivatives_match_finite_differences),
        cmocka_unit_test(dependence_is_exact_and_equal_terms_cancel),
        cmocka_unit_test(binding_takes_new_parameters_without_allocating),
        cmocka_unit_test(mistakes_are_placed_and_named),
        cmocka_unit_test(limits_are_stated),
        cmocka_unit_test(a_very_long_sum_can_be_derived),
        cmocka_unit_test(any_text_is_accepted_or_refused),
        cmocka_unit_test(parameter_names_are_checked),
        cmocka_unit_test(a_name_with_two_meanings_is_refused),
        cmocka_unit_test(the_briefest_pulse_is_found_however_it_is_written),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
