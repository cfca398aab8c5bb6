/* skysim as a user has it: installed, moved elsewhere, and used from outside the source tree. */
#include "tests/support/program.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DOC "moved/share/doc/skysim"
#define LIB "moved/" LIBDIR
#define WARNINGS " -Wall -Wextra -Wconversion -Wshadow -pedantic -Werror "
#define CC C_COMPILER " -std=c11 " SANITIZE WARNINGS

/* Run a shell command that must succeed, and give its output. */
#define output_of(...) checked(test_shell(__VA_ARGS__), __LINE__)

static const char *checked(test_outcome outcome, int line) {
    if (outcome.status) print_error("%s", outcome.out);
    test_status(outcome, 0, __FILE__, line);
    return outcome.out;
}

static double number_after(const char *text, const char *label) {
    assert_contains(text, label);
    return strtod(strstr(text, label) + strlen(label), NULL);
}

/* Naming the component keeps the manifest of a real installation from being overwritten. */
static int install(void **state) {
    (void)state;
    unsetenv("DESTDIR");
    setenv("PATH", test_format("%s:%s", test_path("moved/bin"), getenv("PATH")), 1);
    setenv("PKG_CONFIG_PATH", test_path(LIB "/pkgconfig"), 1);
    setenv("LD_LIBRARY_PATH", test_path(LIB), 1);
    output_of("'" CMAKE "' --install '" BUILD_DIR "' --component Unspecified --prefix $PWD/first "
              "&& mv first moved");
    return 0;
}

TEST(no_installed_file_points_back) {
    assert_status(test_shell("grep -rIF -e '" SOURCE_DIR "/' -e '" BUILD_DIR "/' -e $PWD moved"),
                  1);
    assert_string_equal(output_of("readelf -d moved/bin/skysim " LIB "/*.so | sed -n /PATH/p"), "");
}

TEST(each_library_exports_what_its_headers_declare_and_no_more) {
    static const char *const libraries[][2] = {{"skysim", "{base,learner,robot,control}"},
                                               {"skysim-fit", "{base,learner,robot,control,fit}"},
                                               {"skysim-sim", "*"}};
    for (size_t i = 0; i < 3; i++) {
        const char *name = libraries[i][0];
        const char *exported = output_of("nm -Dj --defined-only " LIB "/lib%s.so | sort", name);
        const char *declared =
            output_of("grep -ohP '^SKY_API.*?\\Ksky_\\w+(?=\\()' moved/include/skysim/%s.h | sort",
                      libraries[i][1]);
        assert_contains(exported, "sky_learner_predict\n");
        assert_string_equal(exported, declared);
        assert_contains(output_of("readelf -d " LIB "/lib%s.so", name),
                        test_format("soname: [lib%s.so.1]", name));
    }
    /* A static library cannot hide its names, so each has the prefix or is the compiler's. */
    assert_string_equal(
        output_of("nm -gj --defined-only " LIB "/*.a | sed -E '/^(sky_|__|\\.|$)|:$/d'"), "");
}

TEST(the_library_for_a_robot_needs_only_linear_algebra) {
    const char *needed = output_of("readelf -d " LIB "/libskysim.so | grep NEEDED | tee needed");
    assert_contains(needed, "liblapacke");
    assert_string_equal(
        output_of("sed -E '/\\[(lib(lapacke?|(open|c)?blas|m|c|[a-z]*san)\\.so|ld-)/d' needed"),
        "");
}

TEST(each_header_stands_alone_in_c_and_cxx) {
    output_of("for header in moved/include/skysim/*.h; do " C_COMPILER " -std=c99" WARNINGS
              "-fsyntax-only -x c $header && c++ -std=c++11 -Wall -Wextra -pedantic -Werror "
              "-fsyntax-only -x c++ $header || exit; done");
}

TEST(one_line_builds_with_pkg_config) {
    const char *out = output_of(CC DOC "/examples/learner.c $(pkg-config --cflags --libs skysim) "
                                       "-lm -o learner && ./learner");
    assert_between(number_after(out, "error"), 0.1, 1);
    assert_between(number_after(strstr(out, "sample 1000"), "error"), 0, 0.01);
    output_of(CC DOC "/examples/campaign.c $(pkg-config --cflags skysim-sim) " LIB
                     "/libskysim-sim.a -Wl,--as-needed $(pkg-config --static --libs skysim-sim) "
                     "-o static && ! readelf -d static | grep libskysim");
}

static void build_examples(void) {
    if (test_exists(test_path("examples/campaign"))) return;
    output_of("CC=" C_COMPILER " CFLAGS='" SANITIZE WARNINGS "' CXXFLAGS='" SANITIZE
              " -Wall -Werror' '" CMAKE "' -S " DOC "/examples -B examples "
              "-DCMAKE_PREFIX_PATH=$PWD/moved && '" CMAKE "' --build examples");
}

TEST(a_robot_gives_the_torques_of_the_simulation) {
    build_examples();
    output_of(
        "skysim new --example arm && skysim run arm.yaml --no-figures --out arm --set duration=0.1 "
        "--set sensors=null --set learner.type=observer --set controller.hold_compensation=false "
        "--set 'reference=[0, 1, 0, 1, 0, 1, 0]' --save-controller arm.controller");
    output_of("tail -n +2 arm/trace.csv | cut -d, -f2-29 | tr , ' ' | sed 's/$/ 0 0 0 0 0 0 0/' | "
              "examples/robot arm.controller | tail -n 1 | cut -d' ' -f2 > u2");
    assert_near(strtod(output_of("cat u2"), NULL),
                strtod(output_of("tail -n 1 arm/trace.csv | cut -d, -f31"), NULL), 0);
}

TEST(a_released_program_tracks_better_with_a_model_trained_in_simulation) {
    output_of(CC "'" SOURCE_DIR
                 "/tests/data/v1/robot.c' $(pkg-config --cflags --libs skysim) -lm -o released");
    output_of("skysim new --example pendulum && skysim run pendulum.yaml --no-figures "
              "--save-model pendulum.model");
    const double alone = number_after(output_of("./released"), "error:");
    assert_between(alone, 0.05, 0.3);
    assert_between(number_after(output_of("./released pendulum.model"), "error:"), 0, alone / 5);

    output_of("skysim run " DOC "/scenarios/two-link.yaml --set duration=1 --no-figures "
              "--save-model other.model");
    const test_outcome other = test_shell("./released other.model");
    assert_status(other, 1);
    assert_contains(other.err, "another problem");
}

TEST(a_cxx_program_fits_a_kernel) {
    build_examples();
    const char *out = output_of("examples/fit");
    assert_near(number_after(out, "about"), 0.8415, 0.01);
    assert_true(number_after(out, ", ") > 10 * number_after(out, "lengths:"));
}

TEST(a_users_plant_and_law_run_in_a_campaign) {
    build_examples();
    const char *out = output_of("examples/campaign " DOC "/examples/campaign.yaml");
    const double alone = number_after(out, "sliding ");
    assert_between(alone, 0.005, 0.2);
    assert_between(number_after(out, "sliding-learned"), 0, alone / 3);
    assert_string_equal(output_of("grep -c ,ok, trials.csv"), "60\n");
}

TEST(a_learner_from_one_library_works_in_another) {
    output_of(CC "'" SOURCE_DIR "/tests/install/programs/two_libraries.c' "
                 "$(pkg-config --cflags --libs skysim skysim-fit) -o two && ./two");
    assert_contains(output_of("readelf -d two"), "libskysim.so");
    assert_contains(output_of("readelf -d two"), "libskysim-fit.so");
}

/* Stand in for the next release: one more field in each option struct, and the files that depend
 * on their sizes compiled again. */
TEST(a_program_built_today_runs_with_a_library_whose_options_have_grown) {
    build_examples();
    output_of(CC "'" SOURCE_DIR
                 "/tests/data/v1/robot.c' $(pkg-config --cflags --libs skysim) -lm -o robot");
    output_of("mkdir -p next/skysim && cp moved/include/skysim/* next/skysim && "
              "sed -i 's/^} sky_[a-z]*_options;/double added[40]; &/' next/skysim/* && "
              "test $(cat next/skysim/* | grep -c 'double added') = 3");
    output_of("S='" SOURCE_DIR "'; " C_COMPILER " " SANITIZE " -shared -fPIC -D_GNU_SOURCE -Inext "
              "-I\"$S\" \"$S\"/{core/{options,learner,model}.c,controllers/controller.c,"
              "experiments/campaign/campaign.c} -Wl,-z,muldefs,--whole-archive " LIB
              "/libskysim-sim.a "
              "-Wl,--no-whole-archive,--as-needed "
              "$(pkg-config --static --libs skysim-sim) -o next/grown.so && "
              "cp next/grown.so next/libskysim.so.1 && cp next/grown.so next/libskysim-sim.so.1");
    static const char *const programs[] = {"examples/learner", "./robot",
                                           "examples/campaign " DOC "/examples/campaign.yaml"};
    for (size_t i = 0; i < 3; i++)
        assert_string_equal(output_of("LD_LIBRARY_PATH=$PWD/next %s", programs[i]),
                            output_of("%s", programs[i]));
}

TEST(the_installed_program_runs_the_papers_campaign) {
    const char *json =
        output_of("skysim new --example paper && skysim trials paper.yaml --trials 2 "
                  "--case skygp-dense --no-figures --json");
    assert_between(test_json_number(json, ".cases[].tracking_rms.median"), 3e-3, 5e-3);
    output_of("cmp paper.yaml " DOC "/scenarios/paper.yaml && test -s " DOC "/copyright");
}

/* Without the module, a program that a launcher started refuses to run. */
TEST(the_installed_program_finds_its_mpi_module) {
    test_need_mpi();
    output_of(MPIRUN "-n 2 skysim trials " DOC "/scenarios/paper.yaml --trials 4 --case none "
                     "--jobs 1 --no-figures");
}

TEST(the_man_page_has_every_command_flag_and_key) {
    const test_outcome page = test_shell(
        "groff -k -man -ww -Tutf8 -P-cbou -rLL=400n moved/share/man/man1/skysim.1 | tee page");
    assert_string_equal(page.err, "");
    assert_contains(page.out, "plant.payload.mass");
    assert_contains(page.out, "events[].push");
    assert_string_equal(
        output_of("commands=$(skysim --help | grep -oP '^  \\K[a-z]+') && for c in $commands; do "
                  "for flag in $(skysim $c --help | grep -oP '^  \\K--[a-z-]+'); do "
                  "sed -n \"/^   skysim $c/,/Examples/p\" page | grep -qe \"^ *$flag\" || "
                  "echo $c $flag; done; done"),
        "");
}

static const char *completions(const char *line) {
    return output_of("source moved/share/bash-completion/completions/skysim; COMP_WORDS=(%s); "
                     "COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); "
                     "_skysim skysim \"${COMP_WORDS[-1]}\" \"${COMP_WORDS[-2]}\"; "
                     "echo -n \"${COMPREPLY[*]}\"",
                     line);
}

TEST(bash_completes_commands_and_their_flags) {
    assert_string_equal(completions("skysim t"), "trials tune");
    assert_string_equal(completions("skysim trials a.yaml --res"), "--resume");
    assert_string_equal(completions("skysim check a.yaml --res"), "");
    assert_string_equal(completions("skysim run --seed --"), "");
    assert_contains(output_of("cat moved/share/zsh/vendor-completions/_skysim"), "'--resume[");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_installed_file_points_back),
        cmocka_unit_test(each_library_exports_what_its_headers_declare_and_no_more),
        cmocka_unit_test(the_library_for_a_robot_needs_only_linear_algebra),
        cmocka_unit_test(each_header_stands_alone_in_c_and_cxx),
        cmocka_unit_test(one_line_builds_with_pkg_config),
        cmocka_unit_test(a_robot_gives_the_torques_of_the_simulation),
        cmocka_unit_test(a_released_program_tracks_better_with_a_model_trained_in_simulation),
        cmocka_unit_test(a_cxx_program_fits_a_kernel),
        cmocka_unit_test(a_users_plant_and_law_run_in_a_campaign),
        cmocka_unit_test(a_learner_from_one_library_works_in_another),
        cmocka_unit_test(a_program_built_today_runs_with_a_library_whose_options_have_grown),
        cmocka_unit_test(the_installed_program_runs_the_papers_campaign),
        cmocka_unit_test(the_installed_program_finds_its_mpi_module),
        cmocka_unit_test(the_man_page_has_every_command_flag_and_key),
        cmocka_unit_test(bash_completes_commands_and_their_flags),
    };
    return cmocka_run_group_tests(tests, install, NULL);
}
