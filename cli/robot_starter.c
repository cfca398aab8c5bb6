#include "cli/robot_starter.h"

#include "core/file.h"
#include "sim/robot/assembly.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char opening[] =
    "# Your robot carries a load that its controller knows nothing about.\n"
    "#\n"
    "#     skysim check FILE       validate it, and show M, b and stability\n"
    "#     skysim live FILE        watch it learn\n"
    "#     skysim trials FILE      compare the cases below\n"
    "#\n"
    "# `man skysim` lists every key.\n"
    "\n"
    "duration: 30                 # seconds\n"
    "step: 0.01                   # one tick of the controller\n"
    "score_from: 10               # the metrics leave out the first transient\n"
    "trials: 10\n"
    "\n"
    "plant:\n";

static const char closing[] =
    "\n"
    "controller: {kp: 100, kd: 20}  # critically damped at 10 rad/s\n"
    "\n"
    "learner:\n"
    "  type: skygp-dense\n"
    "  inputs: [q, dq, ddq]       # a hidden mass makes the missing torque depend on acceleration\n"
    "  kernel: auto               # fitted on a pilot run; paste what it prints to skip that\n"
    "\n"
    "cases:                       # named changes, compared on the same random draws\n"
    "  none: {learner.type: none}         # the model alone\n"
    "  learned: {}\n"
    "  perfect: {learner.type: perfect}   # the floor: load and friction known exactly\n";

static void write_quoted(const char *text, FILE *stream) {
    fputc('"', stream);
    for (; *text; text++) {
        if ((unsigned char)*text < ' ' || strchr("\"\\", *text)) fprintf(stream, "\\x%02x", *text);
        else fputc(*text, stream);
    }
    fputc('"', stream);
}

/* A robot in or below the scenario's folder is named from there, so the two can move together. */
static const char *seen_from(const char *folder, const char *absolute) {
    char base[SKY_MAX_PATH];
    const size_t length = realpath(folder, base) ? strlen(base) : 0;
    const bool below = length && strncmp(absolute, base, length) == 0 && absolute[length] == '/';
    return below ? absolute + length + 1 : absolute;
}

static void write_plant(const sky_assembly *robot, const char *urdf, FILE *stream) {
    double mass = 0;
    for (size_t i = 0; i < robot->description.body_count; i++)
        mass += robot->bodies[i].inertial[SKY_MASS];
    fputs("  urdf: ", stream);
    write_quoted(urdf, stream);
    fputs("\n  joints:                    # q1, q2, …; a joint left out is locked\n", stream);
    for (size_t j = 0; j < robot->description.joints; j++) {
        fputs("    - ", stream);
        write_quoted(robot->controlled[j]->name, stream);
        fputc('\n', stream);
    }
    fprintf(stream, "  armature: %-16.2g # a guess: set rotor inertia × gear ratio², for each\n",
            mass / 100);
    fprintf(stream, "  payload: {mass: \"uniform(%.2g, %.2g)\"}   # kg, at the tool\n", mass / 50,
            mass / 25);
}

/* Each joint swings about the middle of its range, with a period of its own. */
static void write_reference(const sky_assembly *robot, FILE *stream) {
    fputs("\nreference:                   # one for each joint, within its range\n", stream);
    for (size_t j = 0; j < robot->description.joints; j++) {
        const sky_urdf_joint *joint = robot->controlled[j];
        const double range = joint->upper - joint->lower;
        const double middle = isfinite(range) ? joint->lower + range / 2 : 0;
        fputs("  - ", stream);
        if (fabs(middle) > range / 1000) fprintf(stream, "%.4g + ", middle);
        fprintf(stream, "%.2g*sin(%.2f*t)\n", fmin(range / 4, 0.5), 0.5 + 0.11 * (double)(j % 8));
    }
}

static char *compose(const sky_assembly *robot, const char *folder, sky_error *error) {
    char absolute[SKY_MAX_PATH], *text = NULL;
    if (!realpath(robot->urdf->path, absolute))
        return sky_refuse(error, "%s: cannot find: %s", robot->urdf->path, strerror(errno)), NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (!stream) return sky_out_of_memory(error), NULL;
    fputs(opening, stream);
    write_plant(robot, seen_from(folder, absolute), stream);
    write_reference(robot, stream);
    fputs(closing, stream);
    if (fclose(stream) == 0) return text;
    free(text);
    return sky_out_of_memory(error), NULL;
}

char *cli_robot_starter(const char *urdf_path, const char *folder, sky_error *error) {
    sky_urdf *urdf = sky_urdf_read(urdf_path, error);
    sky_assembly *robot = urdf ? sky_assemble(urdf, &(sky_strings){0}, error) : NULL;
    char *text = robot ? compose(robot, folder, error) : NULL;
    free(robot);
    sky_urdf_destroy(urdf);
    return text;
}
