/* The base of skysim.Learner. Rows go straight from numpy's memory to the library. */
#include "python/native/native.h"

#include "io/clock.h"
#include "sim/scenario/scenario.h"

#include <skysim/fit.h>

typedef struct py_learner {
    PyObject base;
    sky_learner *learner;
    bool busy; /* a thread is using it without the GIL */
} py_learner;

static sky_learner *learner_of(PyObject *object) {
    const py_learner *self = (py_learner *)object;
    if (!self->busy) return self->learner;
    py_raise(&(sky_error){SKY_FAILED, .message = "another thread is using this learner"});
    return NULL;
}

/* ---- Making one ---- */

static PyObject *wrap(PyTypeObject *type, sky_learner *learner, const sky_error *error) {
    if (!learner) return py_raise(error);
    py_learner *self = (py_learner *)PyType_GenericAlloc(type, 0);
    if (self) self->learner = learner;
    else sky_learner_destroy(learner);
    return (PyObject *)self;
}

/* The settings are those of a scenario's `learner`, so they are read, and refused, as there. */
static sky_learner *from_settings(const char *const *settings, size_t count,
                                  sky_learner_options *shape, sky_error *error) {
    sky_scenario *scenario = sky_scenario_for_table(NULL, settings, count, error);
    if (!scenario) return NULL;
    const sky_predictor type = scenario->learner.type;
    sky_learner *learner = NULL;
    shape->type = (sky_learner_type)type;
    if (sky_is_gp(type)) learner = sky_scenario_create_learner(scenario, shape, error);
    else
        sky_refuse(error,
                   "'%s' works only inside a controller; choose a learner such as skygp-dense",
                   sky_predictor_names[type]);
    sky_scenario_destroy(scenario);
    return learner;
}

static PyObject *create(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    (void)keywords;
    PyObject *settings, *mean;
    Py_ssize_t inputs, outputs;
    unsigned long long seed;
    const char *names;
    if (!PyArg_ParseTuple(arguments, "O!nnOzK", &PyTuple_Type, &settings, &inputs, &outputs, &mean,
                          &names, &seed))
        return NULL;
    sky_error error;
    if (inputs < 1 || inputs > SKY_MAX_INPUTS || outputs < 1 || outputs > SKY_MAX_OUTPUTS) {
        sky_refuse(&error, "a learner has from 1 to %d inputs and from 1 to %d outputs",
                   SKY_MAX_INPUTS, SKY_MAX_OUTPUTS);
        return py_raise(&error);
    }
    py_rows prior = {0};
    const char **words = py_words(settings);
    PyObject *made = NULL;
    if (words && (mean == Py_None || py_row_read(&prior, mean, (size_t)outputs, "prior_mean"))) {
        sky_learner_options shape = {.inputs = (size_t)inputs,
                                     .outputs = (size_t)outputs,
                                     .prior_mean = prior.values,
                                     .input_names = names,
                                     .seed = seed};
        made = wrap(type, from_settings(words, (size_t)PyTuple_Size(settings), &shape, &error),
                    &error);
    }
    PyMem_Free(words);
    py_rows_release(&prior);
    return made;
}

static PyObject *load(PyObject *type, PyObject *argument) {
    PyObject *path;
    if (!PyUnicode_FSConverter(argument, &path)) return NULL;
    sky_error error;
    sky_learner *learner = sky_fit_learner_load(PyBytes_AsString(path), &error);
    Py_DECREF(path);
    return wrap((PyTypeObject *)type, learner, &error);
}

static PyObject *save(PyObject *self, PyObject *argument) {
    PyObject *path;
    if (!PyUnicode_FSConverter(argument, &path)) return NULL;
    const sky_learner *learner = learner_of(self);
    sky_error error;
    const bool saved = learner && sky_learner_save(learner, PyBytes_AsString(path), &error);
    Py_DECREF(path);
    return saved ? Py_NewRef(Py_None) : learner ? py_raise(&error) : NULL;
}

static void destroy(PyObject *self) {
    sky_learner_destroy(((py_learner *)self)->learner);
    py_free(self);
}

/* ---- Rows ---- */

/* Updates if it has y, and predicts otherwise. */
typedef struct batch {
    py_rows x, y;
    double *mean, *variance;
} batch;

static bool take_row(sky_learner *learner, const batch *rows, size_t row) {
    const sky_learner_options *shape = sky_learner_get_options(learner);
    const double *x = rows->x.values + row * shape->inputs;
    const size_t at = row * shape->outputs;
    if (rows->y.array) return sky_learner_update(learner, x, rows->y.values + at) != SKY_FULL;
    sky_learner_predict(learner, x, rows->mean + at, rows->variance + at);
    return true;
}

/* Many rows run without the GIL, in slices of time between which Ctrl-C is heard. */
static bool take_rows(PyObject *object, const batch *rows) {
    py_learner *self = (py_learner *)object;
    if (!learner_of(object)) return false;
    const size_t count = rows->x.count;
    size_t row = count == 1;
    bool room = count != 1 || take_row(self->learner, rows, 0);
    while (room && row < count) {
        self->busy = true;
        PyThreadState *thread = PyEval_SaveThread();
        const int64_t end = sky_clock_ns() + PY_SIGNAL_INTERVAL_NS;
        do room = take_row(self->learner, rows, row++);
        while (room && row < count && (row % 16 || sky_clock_ns() < end));
        PyEval_RestoreThread(thread);
        const bool interrupted = PyErr_CheckSignals() != 0;
        self->busy = false;
        if (interrupted) return false;
    }
    if (room) return true;
    sky_error error;
    sky_fail(&error, "the exact GP is full at row %zu; raise max_points", row - 1);
    return py_raise(&error);
}

static const sky_learner_options *shape_of(PyObject *self) {
    return sky_learner_get_options(((py_learner *)self)->learner);
}

static PyObject *predict(PyObject *self, PyObject *x) {
    const sky_learner_options *shape = shape_of(self);
    batch rows = {0};
    PyObject *mean = NULL, *variance = NULL, *both = NULL;
    if (py_rows_read(&rows.x, x, shape->inputs, "x")) {
        const ptrdiff_t count = rows.x.single ? -1 : (ptrdiff_t)rows.x.count;
        mean = py_array(count, shape->outputs, NULL);
        variance = mean ? py_array(count, shape->outputs, NULL) : NULL;
    }
    if (variance) {
        rows.mean = py_values(mean);
        rows.variance = py_values(variance);
        if (take_rows(self, &rows)) both = PyTuple_Pack(2, mean, variance);
    }
    Py_XDECREF(mean);
    Py_XDECREF(variance);
    py_rows_release(&rows.x);
    return both;
}

static bool read_samples(batch *rows, PyObject *x, size_t inputs, PyObject *y, size_t outputs) {
    if (!py_rows_read(&rows->x, x, inputs, "x") || !py_rows_read(&rows->y, y, outputs, "y"))
        return false;
    if (rows->x.count == rows->y.count) return true;
    sky_error error;
    sky_refuse(&error, "x has %zu rows, but y has %zu", rows->x.count, rows->y.count);
    return py_raise(&error);
}

static PyObject *update(PyObject *self, PyObject *const *arguments, Py_ssize_t count) {
    if (count != 2) return PyErr_Format(PyExc_TypeError, "update takes x and y");
    const sky_learner_options *shape = shape_of(self);
    batch rows = {0};
    const bool done =
        read_samples(&rows, arguments[0], shape->inputs, arguments[1], shape->outputs) &&
        take_rows(self, &rows);
    py_rows_release(&rows.x);
    py_rows_release(&rows.y);
    return done ? Py_NewRef(Py_None) : NULL;
}

static PyObject *clear(PyObject *self, PyObject *unused) {
    (void)unused;
    sky_learner *learner = learner_of(self);
    if (learner) sky_learner_clear(learner, shape_of(self)->seed);
    return learner ? Py_NewRef(Py_None) : NULL;
}

static PyObject *describe(PyObject *self, PyObject *unused) {
    (void)unused;
    const sky_learner *learner = learner_of(self);
    if (!learner) return NULL;
    const sky_learner_options *shape = shape_of(self);
    const sky_learner_usage usage = sky_learner_get_usage(learner);
    return Py_BuildValue("{sssnsnszsnsnsn}", "type", sky_predictor_names[shape->type], "inputs",
                         shape->inputs, "outputs", shape->outputs, "input_names",
                         shape->input_names, "experts", usage.experts, "points", usage.points,
                         "bytes", usage.bytes);
}

PyObject *py_fit_kernel(PyObject *module, PyObject *arguments) {
    (void)module;
    PyObject *x, *y, *fitted = NULL;
    Py_ssize_t inputs, outputs;
    if (!PyArg_ParseTuple(arguments, "OnOn", &x, &inputs, &y, &outputs)) return NULL;
    if (inputs < 1 || outputs < 1)
        return py_raise(&(sky_error){SKY_BAD_INPUT, .message = "x and y need columns"});
    batch rows = {0};
    if (read_samples(&rows, x, (size_t)inputs, y, (size_t)outputs)) {
        const sky_samples samples = {rows.x.count, (size_t)inputs, (size_t)outputs, rows.x.values,
                                     rows.y.values};
        sky_kernel kernel;
        sky_error error;
        PyThreadState *thread = PyEval_SaveThread();
        const bool found = sky_fit_kernel(&samples, &kernel, &error);
        PyEval_RestoreThread(thread);
        fitted = found ? Py_BuildValue("ddN", kernel.signal, kernel.noise,
                                       py_array(-1, samples.inputs, kernel.lengths))
                       : py_raise(&error);
    }
    py_rows_release(&rows.x);
    py_rows_release(&rows.y);
    return fitted;
}

static PyMethodDef methods[] = {
    {"predict", predict, METH_O,
     "predict($self, x, /)\n--\n\nThe mean and the variance (without noise) of each output, for "
     "one row or many."},
    {"update", PY_METHOD(update), METH_FASTCALL,
     "update($self, x, y, /)\n--\n\nLearn y at x: one row, or many in order."},
    {"clear", clear, METH_NOARGS, "Forget everything."},
    {"describe", describe, METH_NOARGS,
     "Its type and shape, and the experts, points and bytes that it holds."},
    {"save", save, METH_O, "save($self, path, /)\n--\n\nWrite a model file, as --save-model does."},
    {"load", load, METH_O | METH_CLASS,
     "load($type, path, /)\n--\n\nThe learner in a model file. It goes on as the saved one would."},
    {0},
};

PyType_Spec py_learner_spec = {
    .name = "skysim._native.Learner",
    .basicsize = sizeof(py_learner),
    .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE,
    .slots =
        (PyType_Slot[]){
            {Py_tp_new, create}, {Py_tp_dealloc, destroy}, {Py_tp_methods, methods}, {0}},
};
