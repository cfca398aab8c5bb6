/* Runs a command of the program inside Python, without the GIL. A Python object, skysim._host.Host,
 * hears what the command says and may offer it a plant and a law. */
#include "python/native/native.h"

#include "cli/command.h"
#include "core/fit/threads.h"
#include "io/clock.h"

#include <math.h>
#include <stdatomic.h>

/* Naming these, rather than all commands, keeps the window's libraries out of the module. */
static const cli_command *const commands[] = {&cli_run_command, &cli_trials_command,
                                              &cli_tune_command, &cli_stress_command,
                                              &cli_check_command};

typedef struct bridge {
    cli_host host;
    sky_extension extension;
    PyObject *object;
    size_t plant_joints;
    int64_t next_signal_check_ns;
    atomic_bool raised;     /* once Python has raised, the command stops and calls it no more */
    PyObject *exception[3]; /* the first: type, value and traceback */
} bridge;

/* ---- Calls into Python, from any thread ---- */

static void keep_exception(bridge *self) {
    if (self->raised) PyErr_Clear();
    else PyErr_Fetch(&self->exception[0], &self->exception[1], &self->exception[2]);
    self->raised = true;
}

/* Call a method with the GIL held. It takes `arguments`, which are NULL if making them has raised.
 * The method returns the values [count]. If it raises they are NaN, which ends the trial. */
static void call(bridge *self, const char *name, PyObject *arguments, double *values,
                 size_t count) {
    PyObject *method =
        arguments && !self->raised ? PyObject_GetAttrString(self->object, name) : NULL;
    PyObject *result = method ? PyObject_CallObject(method, arguments) : NULL;
    const bool returned =
        result &&
        (count == 0 || (PyArray_Check(result) &&
                        (size_t)PyArray_NBYTES((PyArrayObject *)result) == count * sizeof *values));
    if (!returned) keep_exception(self);
    for (size_t i = 0; i < count; i++) values[i] = returned ? py_values(result)[i] : NAN;
    Py_XDECREF(result);
    Py_XDECREF(method);
    Py_XDECREF(arguments);
}

static void say(cli_host *host, cli_channel channel, const char *text) {
    static const char *const methods[] = {
        [CLI_NOTE] = "note", [CLI_WARNING] = "warn", [CLI_PROGRESS] = "progress"};
    const PyGILState_STATE gil = PyGILState_Ensure();
    call((bridge *)host, methods[channel], Py_BuildValue("(y)", text), NULL, 0);
    PyGILState_Release(gil);
}

static bool interrupted(cli_host *host) {
    bridge *self = (bridge *)host;
    const int64_t now = sky_clock_ns();
    if (now >= self->next_signal_check_ns) {
        self->next_signal_check_ns = now + PY_SIGNAL_INTERVAL_NS;
        const PyGILState_STATE gil = PyGILState_Ensure();
        if (PyErr_CheckSignals() != 0) keep_exception(self);
        PyGILState_Release(gil);
    }
    return self->raised;
}

static PyObject *vector(size_t size, const double *values) { return py_array(-1, size, values); }

static bool begin(bridge *self, const char *method, const sky_draw *draw, sky_error *error) {
    const PyGILState_STATE gil = PyGILState_Ensure();
    PyObject *names = PyTuple_New((Py_ssize_t)draw->count);
    for (size_t i = 0; names && i < draw->count; i++) {
        PyObject *name = PyUnicode_FromString(draw->names[i]);
        if (!name || PyTuple_SetItem(names, (Py_ssize_t)i, name) != 0) Py_CLEAR(names);
    }
    call(self, method,
         Py_BuildValue("KKNNN", (unsigned long long)draw->seed, (unsigned long long)draw->trial,
                       names, vector(draw->count, draw->values),
                       vector(draw->count, draw->believed)),
         NULL, 0);
    PyGILState_Release(gil);
    return !self->raised || sky_fail(error, "Python raised an exception");
}

static bridge *bridge_of(const sky_extension *extension) {
    return (bridge *)((const char *)extension - offsetof(bridge, extension));
}

/* ---- A law in Python ---- */

typedef struct python_law {
    sky_law law;
    bridge *bridge;
} python_law;

static void torque(sky_law *law, const sky_law_input *in, double *u) {
    const size_t n = in->joints;
    const PyGILState_STATE gil = PyGILState_Ensure();
    PyObject *arguments =
        Py_BuildValue("dNNNNNNNNNNN", in->t, vector(n, in->q), vector(n, in->dq), vector(n, in->e),
                      vector(n, in->de), vector(n, in->target.q), vector(n, in->target.dq),
                      vector(n, in->target.ddq), py_array((ptrdiff_t)n, n, in->mass),
                      vector(n, in->bias), vector(n, in->mu), vector(n, in->sigma));
    call(((python_law *)law)->bridge, "torque", arguments, u, n);
    PyGILState_Release(gil);
}

static bool begin_law(sky_law *law, const sky_draw *draw, sky_error *error) {
    return begin(((python_law *)law)->bridge, "begin_law", draw, error);
}

static void destroy_law(sky_law *law) { free(law); }

static sky_law *create_law(const sky_extension *extension, size_t joints, sky_error *error) {
    (void)joints, (void)error;
    python_law *self = malloc(sizeof *self);
    if (self)
        *self = (python_law){{.torque = torque, .begin = begin_law, .destroy = destroy_law},
                             bridge_of(extension)};
    return (sky_law *)self;
}

/* ---- A plant in Python ---- */

typedef struct python_plant {
    sky_plant plant;
    bridge *bridge;
} python_plant;

/* Both methods return M, b and, for the truth, the disturbance, in one vector. */
static void ask_plant(const python_plant *self, double t, const double *q, const double *dq,
                      double *mass, double *bias, double *disturbance) {
    const size_t n = self->plant.joints;
    double values[SKY_MAX_JOINTS * (SKY_MAX_JOINTS + 2)];
    const PyGILState_STATE gil = PyGILState_Ensure();
    call(self->bridge, disturbance ? "truth" : "model",
         Py_BuildValue("dNN", t, vector(n, q), vector(n, dq)), values,
         n * (n + (disturbance ? 2 : 1)));
    PyGILState_Release(gil);
    memcpy(mass, values, n * n * sizeof *values);
    memcpy(bias, values + n * n, n * sizeof *values);
    if (disturbance) memcpy(disturbance, values + n * (n + 1), n * sizeof *values);
}

static void model(sky_dynamics *self, const double *q, const double *dq, double *mass,
                  double *bias) {
    ask_plant((python_plant *)self, 0, q, dq, mass, bias, NULL);
}

static void truth(sky_plant *self, double t, const double *q, const double *dq, double *mass,
                  double *bias, double *disturbance) {
    ask_plant((python_plant *)self, t, q, dq, mass, bias, disturbance);
}

static bool begin_plant(sky_plant *plant, const sky_draw *draw, sky_error *error) {
    return begin(((python_plant *)plant)->bridge, "begin_plant", draw, error);
}

static void destroy_plant(sky_plant *plant) { free(plant); }

static sky_plant *create_plant(const sky_extension *extension, sky_error *error) {
    (void)error;
    bridge *owner = bridge_of(extension);
    python_plant *self = malloc(sizeof *self);
    if (self)
        *self = (python_plant){{.model = {model},
                                .joints = owner->plant_joints,
                                .truth = truth,
                                .begin = begin_plant,
                                .destroy = destroy_plant},
                               owner};
    return (sky_plant *)self;
}

/* ---- The command ---- */

static bool run(bridge *self, cli_values words, sky_error *error) {
    /* As in the program, OpenBLAS has one thread, until the last command of any thread ends. */
    static int running, blas_threads;
    size_t i = 0;
    while (words.count && i < SKY_COUNT(commands) && strcmp(commands[i]->name, words.items[0]) != 0)
        i++;
    if (!words.count || i == SKY_COUNT(commands)) return sky_refuse(error, "no such command");
    if (running++ == 0) blas_threads = sky_blas_hold();
    PyThreadState *thread = PyEval_SaveThread();
    const bool done = cli_run(commands[i], words, &self->host, error);
    PyEval_RestoreThread(thread);
    if (--running == 0) sky_blas_release(blas_threads);
    return done;
}

/* command(words, scenario text or None, host, whether it has a law, its plant's joints or 0). The
 * JSON goes to host.report even if the command then fails. */
PyObject *py_command(PyObject *module, PyObject *arguments) {
    (void)module;
    bridge self = {.host = {say, interrupted, .extension = &self.extension},
                   .extension = {.name = "python"}};
    PyObject *tuple;
    int has_law;
    Py_ssize_t joints;
    if (!PyArg_ParseTuple(arguments, "O!zOpn", &PyTuple_Type, &tuple, &self.host.scenario,
                          &self.object, &has_law, &joints))
        return NULL;
    self.plant_joints = (size_t)joints;
    if (has_law) self.extension.create_law = create_law;
    if (joints) self.extension.create_plant = create_plant;
    const char **words = py_words(tuple);
    if (!words) return NULL;
    char *json = NULL;
    size_t size = 0;
    sky_error error = {SKY_FAILED, .message = "out of memory"};
    self.host.json = open_memstream(&json, &size);
    const bool done =
        self.host.json && run(&self, (cli_values){(size_t)PyTuple_Size(tuple), words}, &error);
    if (self.host.json && fclose(self.host.json) == 0 && size)
        call(&self, "report", Py_BuildValue("(y)", json), NULL, 0);
    free(json);
    PyMem_Free(words);
    if (!self.raised) return done ? Py_NewRef(Py_None) : py_raise(&error);
    PyErr_Restore(self.exception[0], self.exception[1], self.exception[2]);
    return NULL;
}
