/* MuJoCo compiles only the shape of the tree, with stand-in bodies. The real numbers then go
 * straight into its model, which keeps every digit and allows the massless links that its compiler
 * refuses. Each body has one joint, so body b has MuJoCo's joint and degree of freedom b. */
#include "sim/robot/engine.h"

#include "sim/robot/loader.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Off centre and turned, or MuJoCo would take short cuts that the real body does not allow. */
#define STAND_IN "<inertial pos='1 1 1' quat='1 1 1 1' mass='1' diaginertia='2 3 4'/>"

struct sky_engine {
    const sky_assembly *robot;
    sky_mujoco mujoco;
    size_t carrier;
    size_t payload;                  /* MuJoCo's body; 0 if there is none */
    sky_drive drives[SKY_MAX_WELDS]; /* [bodies] */
};

/* Write the bodies that hang from this link. */
static void write_bodies(const sky_engine *self, size_t link, FILE *stream) {
    const sky_assembly *robot = self->robot;
    for (size_t b = 0; b < robot->body_count; b++) {
        const sky_weld *body = &robot->bodies[b];
        if (body->mount.link != link) continue;
        const bool slides = robot->urdf->links[body->link].joint->type == SKY_URDF_PRISMATIC;
        fprintf(stream, "<body>" STAND_IN "<joint type='%s'/>", slides ? "slide" : "hinge");
        write_bodies(self, body->link, stream);
        fputs("</body>", stream);
    }
    if (self->carrier && robot->places[self->carrier].link == link)
        fputs("<body name='payload'>" STAND_IN "</body>", stream);
}

static bool load_tree(sky_engine *self, sky_error *error) {
    char *mjcf = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&mjcf, &length);
    if (!stream) return sky_out_of_memory(error);
    fputs("<mujoco><size njmax='1' nconmax='1' nstack='20000'/><worldbody>", stream);
    write_bodies(self, 0, stream);
    fputs("</worldbody></mujoco>", stream);
    const bool ok = fclose(stream) == 0 ? sky_mujoco_load(&self->mujoco, mjcf, error)
                                        : sky_out_of_memory(error);
    free(mjcf);
    return ok;
}

static void set_body(mjModel *model, size_t id, const sky_weld *body) {
    mju_copy3(model->body_pos + 3 * id, body->mount.frame.position);
    mju_copy4(model->body_quat + 4 * id, body->mount.frame.rotation);
    mju_copy3(model->body_ipos + 3 * id, body->centre.position);
    mju_copy4(model->body_iquat + 4 * id, body->centre.rotation);
    mju_copy3(model->body_inertia + 3 * id, body->inertia);
    model->body_mass[id] = body->mass;
}

static void sum_subtrees(mjModel *model) {
    mju_copy(model->body_subtreemass, model->body_mass, model->nbody);
    for (int id = model->nbody - 1; id > 0; id--)
        model->body_subtreemass[model->body_parentid[id]] += model->body_subtreemass[id];
}

static void fill_model(sky_engine *self, const double gravity[3]) {
    const sky_assembly *robot = self->robot;
    mjModel *model = self->mujoco.model;
    mju_copy3(model->opt.gravity, gravity);
    for (size_t b = 0; b < robot->body_count; b++) {
        const sky_weld *body = &robot->bodies[b];
        set_body(model, (size_t)model->jnt_bodyid[b], body);
        mju_copy3(model->jnt_axis + 3 * b, robot->urdf->links[body->link].joint->axis);
        self->drives[b] = robot->drives[body->link];
    }
    if (self->carrier) {
        self->payload = (size_t)mj_name2id(model, mjOBJ_BODY, "payload");
        set_body(model, self->payload,
                 &(sky_weld){.mount = robot->places[self->carrier], .centre = SKY_SAME_FRAME});
    }
    sum_subtrees(model);
}

sky_engine *sky_engine_create(const sky_assembly *robot, const double gravity[3], size_t carrier,
                              sky_error *error) {
    sky_engine *self = malloc(sizeof *self);
    if (!self) return (void)sky_out_of_memory(error), NULL;
    *self = (sky_engine){.robot = robot, .carrier = carrier};
    if (!load_tree(self, error)) return sky_engine_destroy(self), NULL;
    fill_model(self, gravity);
    return self;
}

void sky_engine_destroy(sky_engine *engine) {
    if (!engine) return;
    sky_mujoco_free(&engine->mujoco);
    free(engine);
}

void sky_engine_carry(sky_engine *engine, double mass, const double offset[3]) {
    if (!engine->payload) return;
    mjModel *model = engine->mujoco.model;
    model->body_mass[engine->payload] = mass;
    mju_copy3(model->body_ipos + 3 * engine->payload, offset);
    sum_subtrees(model);
}

/* The bodies' joints stand at S q + shift, so M = Sᵀ M_bodies S. MuJoCo stores each row of M_bodies
 * from the diagonal up through the joint's ancestors. */
static void gather_mass(const sky_engine *self, double *mass) {
    const mjModel *model = self->mujoco.model;
    const size_t n = self->robot->joints;
    memset(mass, 0, n * n * sizeof *mass);
    for (int b = 0; b < model->nv; b++) {
        const double *entry = self->mujoco.data->qM + model->dof_Madr[b];
        for (int above = b; above >= 0; above = model->dof_parentid[above]) {
            const sky_drive *row = &self->drives[b], *column = &self->drives[above];
            const double value = row->scale * column->scale * *entry++;
            mass[row->joint * n + column->joint] += value;
            if (above != b) mass[column->joint * n + row->joint] += value;
        }
    }
}

void sky_engine_evaluate(sky_engine *engine, const double *q, const double *dq, double *mass,
                         double *bias) {
    const mjModel *model = engine->mujoco.model;
    mjData *data = engine->mujoco.data;
    const size_t bodies = engine->robot->body_count;
    for (size_t b = 0; b < bodies; b++) {
        const sky_drive *drive = &engine->drives[b];
        data->qpos[b] = drive->scale * q[drive->joint] + drive->shift;
        data->qvel[b] = drive->scale * dq[drive->joint];
    }
    mj_kinematics(model, data);
    mj_comPos(model, data);
    mj_crb(model, data);
    mj_comVel(model, data);
    mj_rne(model, data, 0, data->qfrc_bias);

    gather_mass(engine, mass);
    memset(bias, 0, engine->robot->joints * sizeof *bias);
    for (size_t b = 0; b < bodies; b++)
        bias[engine->drives[b].joint] += engine->drives[b].scale * data->qfrc_bias[b];
}
