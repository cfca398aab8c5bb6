#include "sim/robot/loader.h"

#include "core/error.h"

#include <pthread.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char FILE_NAME[] = "robot.xml";

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static jmp_buf escape;     /* under the lock */
static char problem[1000]; /* under the lock */

/* MuJoCo's own handlers write a log file, wait for a key and exit. It cannot go on after an error.
 */
static void on_error(const char *message) {
    snprintf(problem, sizeof problem, "%s", message);
    longjmp(escape, 1);
}

static void on_warning(const char *message) { (void)message; }

static void compile(sky_mujoco *mujoco, mjVFS *files, const char *mjcf) {
    if (setjmp(escape)) return;
    const size_t length = strlen(mjcf);
    mj_makeEmptyFileVFS(files, FILE_NAME, (int)length);
    memcpy(files->filedata[0], mjcf, length);
    mujoco->model = mj_loadXML(FILE_NAME, files, problem, sizeof problem);
    if (mujoco->model) mujoco->data = mj_makeData(mujoco->model);
}

bool sky_mujoco_load(sky_mujoco *mujoco, const char *mjcf, sky_error *error) {
    mjVFS *files = calloc(1, sizeof *files); /* megabytes: too large for the stack */
    if (!files) return sky_out_of_memory(error);

    pthread_mutex_lock(&lock);
    void (*const earlier_error)(const char *) = mju_user_error;
    void (*const earlier_warning)(const char *) = mju_user_warning;
    mju_user_error = on_error;
    mju_user_warning = on_warning;
    compile(mujoco, files, mjcf);
    mj_freeLastXML();
    mju_user_error = earlier_error;
    mju_user_warning = earlier_warning;
    const bool ok = mujoco->data || sky_fail(error, "MuJoCo cannot build the robot: %s", problem);
    pthread_mutex_unlock(&lock);

    mj_deleteFileVFS(files, FILE_NAME);
    free(files);
    return ok;
}

void sky_mujoco_free(sky_mujoco *mujoco) {
    if (mujoco->data) mj_deleteData(mujoco->data);
    if (mujoco->model) mj_deleteModel(mujoco->model);
}
