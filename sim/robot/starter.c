#include "sim/robot/starter.h"

#include "core/file.h"
#include "sim/robot/exercise.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* ---- Which joints to control ---- */

typedef enum verdict { CONTROLLED, UNUSABLE, MASSLESS, STUCK, TOO_MANY, FOLLOWS } verdict;

static const char *const reasons[] = {
    [UNUSABLE] = "they have several axes, or mimic a joint that is not there",
    [MASSLESS] = "they move no mass",
    [STUCK] = "their friction exceeds or equals their effort",
    [TOO_MANY] = "at most 32 can be controlled, and these move the least mass",
};

typedef struct choice {
    verdict verdicts[SKY_MAX_LINKS]; /* [joints of the file] */
    double load[SKY_MAX_LINKS];      /* a measure of all that it and its mimics move */
    size_t bodies[SKY_MAX_LINKS];    /* itself and its mimics */
    sky_string names[SKY_MAX_JOINTS];
    size_t count;
} choice;

static void weigh(const sky_urdf *urdf, choice *chosen) {
    double carried[SKY_MAX_LINKS + 1] = {0};
    for (size_t k = urdf->link_count; k-- > 1;) {
        const size_t i = urdf->order[k];
        const sky_urdf_link *link = &urdf->links[i];
        carried[i] += link->inertia.mass + link->inertia.xx + link->inertia.yy + link->inertia.zz;
        carried[link->parent] += carried[i];
        if (link->joint->type == SKY_URDF_FIXED) continue;
        const sky_urdf_joint *leader = link->joint->leader ? link->joint->leader : link->joint;
        chosen->load[leader - urdf->joints] += carried[i];
        chosen->bodies[leader - urdf->joints]++;
    }
}

/* The verdict on a joint, if no more than those up to `worst` are to be left out. */
static verdict judge(const sky_urdf_joint *joint, double load, verdict worst) {
    if (joint->type == SKY_URDF_FIXED || joint->leader) return FOLLOWS;
    if (joint->type == SKY_URDF_FLOATING || joint->mimic) return UNUSABLE;
    if (worst >= MASSLESS && load <= 0) return MASSLESS;
    return worst >= STUCK && sky_urdf_is_stuck(joint) ? STUCK : TOO_MANY;
}

/* The heaviest first, so that a limb's joints go in before its fingers. A poor joint is taken only
 * if there is no better one. */
static void choose(const sky_urdf *urdf, choice *chosen) {
    const size_t none = urdf->joint_count;
    size_t taken = 0, bodies = 0;
    weigh(urdf, chosen);
    for (verdict worst = STUCK; worst >= UNUSABLE && !taken; worst--) {
        for (size_t i = 0; i < none; i++)
            chosen->verdicts[i] = judge(&urdf->joints[i], chosen->load[i], worst);
        for (; taken < SKY_MAX_JOINTS; taken++) {
            size_t best = none;
            for (size_t i = 0; i < none; i++)
                if (chosen->verdicts[i] == TOO_MANY &&
                    bodies + chosen->bodies[i] <= SKY_MAX_BODIES &&
                    (best == none || chosen->load[i] > chosen->load[best]))
                    best = i;
            if (best == none) break;
            chosen->verdicts[best] = CONTROLLED;
            bodies += chosen->bodies[best];
        }
    }
    for (size_t i = 0; i < none; i++)
        if (chosen->verdicts[i] == CONTROLLED)
            chosen->names[chosen->count++] = (sky_string){.text = urdf->joints[i].name};
}

static void note_locked(const sky_urdf *urdf, const choice *chosen, sky_notes *notes) {
    for (verdict why = UNUSABLE; why <= TOO_MANY; why++) {
        char names[400] = "";
        for (size_t i = 0; i < urdf->joint_count; i++)
            if (chosen->verdicts[i] == why)
                sky_append(names, sizeof names, "%s\"%s\"", *names ? ", " : "",
                           urdf->joints[i].name);
        if (names[0])
            sky_note(notes, "these joints are locked, as %s: %s%s", reasons[why], names,
                     strlen(names) + 1 == sizeof names ? "…" : "");
    }
}

/* ---- The text ---- */

static const double KP = 100, STEP = 0.01; /* as the text below has them */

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
    "controller: {kp: 100, kd: 20, hold_compensation: true}   # critically damped at 10 rad/s\n"
    "\n"
    "learner: {type: skygp-structured}   # it knows the shape of what a robot's model misses\n"
    "\n"
    "cases:                       # named changes, compared on the same random draws\n"
    "  none: {learner.type: none}         # the model alone\n"
    "  observer: {learner.type: observer} # the usual first try\n"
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

/* A scenario has no word for an infinite limit. */
static void write_list(size_t count, const double *values, FILE *stream) {
    for (size_t i = 0; i < count; i++)
        fprintf(stream, "%s%.3g", i ? ", " : "[",
                fabs(values[i]) < 1e-15 ? 0 : fmin(values[i], 1e12));
    fputc(']', stream);
}

static void write_plant(const sky_assembly *robot, const sky_exercise *exercise, FILE *stream) {
    const size_t n = robot->description.joints;
    fputs("\n  joints:                    # q1, q2, …; a joint left out is locked\n", stream);
    for (size_t j = 0; j < n; j++) {
        fputs("    - ", stream);
        write_quoted(robot->controlled[j]->name, stream);
        fputc('\n', stream);
    }
    if (exercise->armature_guessed) {
        fputs("  # A guess: set rotor inertia × gear ratio², for each joint.\n  armature: ",
              stream);
        write_list(n, robot->description.armature, stream);
        fputc('\n', stream);
    }
    fputs("  payload:\n    link: ", stream);
    write_quoted(robot->urdf->links[robot->tool].name, stream);
    fprintf(stream, "\n    mass: uniform(%.2g, %.2g)   # kg, drawn for each trial\n    offset: ",
            0.6 * exercise->payload, exercise->payload);
    write_list(3, exercise->offset, stream);
    fputc('\n', stream);
    if (exercise->drag[0] == 0) return;
    fputs("  disturbance:               # a guess: the file gives no friction\n", stream);
    for (size_t j = 0; j < n; j++) fprintf(stream, "    - -%.2g*dq%zu\n", exercise->drag[j], j + 1);
}

static void write_reference(size_t joints, const sky_swing *swings, FILE *stream) {
    fputs("\nreference:                   # one for each joint, within its range and effort\n",
          stream);
    for (const sky_swing *swing = swings; swing < swings + joints; swing++) {
        fputs("  - ", stream);
        if (fabs(swing->centre) > swing->amplitude / 100) fprintf(stream, "%.4g + ", swing->centre);
        fprintf(stream, "%.2g*sin(%.2f*t)\n", swing->amplitude, swing->rate);
    }
}

static void write_limits(const sky_assembly *robot, const sky_exercise *exercise, sky_notes *notes,
                         FILE *stream) {
    size_t raised = 0;
    for (size_t j = 0; j < robot->description.joints; j++) {
        const sky_urdf_joint *joint = robot->controlled[j];
        if (exercise->limit[j] > joint->effort && !raised++)
            sky_note(
                notes,
                "joint \"%s\" cannot hold its load: the easiest path found needs %.3g, and its "
                "effort is %.3g. The scenario raises actuators.limit for each such joint",
                joint->name, exercise->need[j], joint->effort);
    }
    if (!raised) return;
    fputs("\nactuators:                   # above the file's efforts, where those cannot hold the "
          "robot\n  limit: ",
          stream);
    write_list(robot->description.joints, exercise->limit, stream);
    fputc('\n', stream);
}

static char *compose(sky_assembly *robot, const char *folder, sky_notes *notes, sky_error *error) {
    char absolute[SKY_MAX_PATH], *text = NULL;
    sky_exercise exercise;
    if (!realpath(robot->urdf->path, absolute))
        return sky_refuse(error, "%s: cannot find: %s", robot->urdf->path, strerror(errno)), NULL;
    if (!sky_exercise_plan(robot, KP, STEP, &exercise, notes, error)) return NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (!stream) return sky_out_of_memory(error), NULL;
    fprintf(stream, "%s  urdf: ", opening);
    write_quoted(seen_from(folder, absolute), stream);
    write_plant(robot, &exercise, stream);
    write_reference(robot->description.joints, exercise.swings, stream);
    write_limits(robot, &exercise, notes, stream);
    if (exercise.stiff)
        fputs("\nintegrator: {type: cvode, method: bdf}   # friction on a light joint is stiff\n",
              stream);
    fputs(closing, stream);
    if (fclose(stream) == 0) return text;
    free(text);
    return sky_out_of_memory(error), NULL;
}

char *sky_robot_starter(const char *urdf_path, const char *folder, sky_notes *notes,
                        sky_error *error) {
    sky_urdf *urdf = sky_urdf_read(urdf_path, error);
    if (!urdf) return NULL;
    choice chosen = {0};
    choose(urdf, &chosen);
    *notes = (sky_notes){0};
    note_locked(urdf, &chosen, notes);
    for (size_t i = 0; i < urdf->notes.count && i < SKY_KEPT_NOTES; i++)
        sky_note(notes, "%s", urdf->notes.texts[i]);
    sky_assembly *robot =
        sky_assemble(urdf, &(sky_strings){.count = chosen.count, .items = chosen.names}, error);
    char *text = robot ? compose(robot, folder, notes, error) : NULL;
    free(robot);
    sky_urdf_destroy(urdf);
    return text;
}
