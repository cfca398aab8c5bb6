/* An expression: parse it, take two derivatives, compile and evaluate them; or draw its value. */
#include "sim/expr/program.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void seed(fuzz_corpus *corpus) {
    static const char *const formulas[] = {
        "1 + q1*dq1/10 + cos(dq1)/2 - 10*sin(5*q1) + 0.5/(1 + exp(-dq1/10))",
        "(m + l)*l^2 + 2*m*l*cos(q2) - q1**-1.5E-3",
        "-m*dq1 - 0.3*tanh(5*dq1) + 0.01*gust(1, 2)",
        "min(abs(q1), max(.5, sign(dq2))) * step(t - pi)",
        "sqrt(log(2 + q1^2)) + atan2(q1, q2) + tan(asin(q1) * acos(q2)) / cosh(sinh(atan(t)))",
        "uniform(0, l) + normal(m, 0.1)",
    };
    for (size_t i = 0; i < SKY_COUNT(formulas); i++) fuzz_add_text(corpus, formulas[i]);
}

static bool evaluate(const sky_string *formula, const sky_draw *draw, sky_error *error) {
    sky_program *program = sky_program_create(draw, error);
    if (!program) return false;
    const size_t t = sky_program_input(program, "t"), q = sky_program_inputs(program, "q", 2);
    sky_program_inputs(program, "dq", 2);
    sky_term outputs[3];
    bool ok = sky_program_parse(program, formula, SKY_ALLOW_GUSTS, outputs, error);
    if (ok) {
        outputs[1] = sky_derive(program, outputs[0], q);
        outputs[2] = sky_derive(program, outputs[1], t);
        ok = sky_program_compile(program, outputs, SKY_COUNT(outputs), error);
    }
    if (ok) {
        double values[SKY_COUNT(outputs)];
        sky_program_bind(program, draw);
        sky_program_run(program, (const double[]){1.5, 0.25, -0.5, 0, 3}, values);
    }
    sky_program_destroy(program);
    return ok;
}

static bool run(fuzz_input input, sky_error *error) {
    const double values[] = {1, 0.8};
    const sky_draw draw = {.count = SKY_COUNT(values),
                           .names = (const char *const[]){"m", "l"},
                           .values = values,
                           .believed = values};
    char *text = strndup((const char *)input.bytes, input.size);
    const sky_string formula = {text, {.file = "input", .line = 1, .column = 1, .key = "key"}};
    double value = 0;
    const bool drawn = sky_formula_draw(&formula, &draw, "value", &value, NULL, error);
    fuzz_require(!drawn || isfinite(value), "a drawn value is finite");
    const bool evaluated = evaluate(&formula, &draw, error);
    free(text);
    return drawn || evaluated;
}

const fuzz_target fuzz_expression = {seed, run};
