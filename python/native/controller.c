/* The base of skysim.Controller: the object that a robot's program calls. */
#include "python/native/native.h"

#include <math.h>
#include <skysim/control.h>

typedef struct py_controller {
    PyObject base;
    sky_controller *controller;
    sky_dynamics dynamics; /* for a file without a robot: it calls the method `_dynamics` */
    bool busy;             /* in that method, where Python code and other threads run */
} py_controller;

static sky_controller *controller_of(PyObject *object) {
    const py_controller *self = (py_controller *)object;
    if (self->controller && !self->busy) return self->controller;
    sky_error error;
    sky_fail(&error, self->busy ? "this controller is in the middle of a step"
                                : "a controller comes from Controller.load");
    py_raise(&error);
    return NULL;
}

/* The method returns M and b in one vector. If it raises they are NaN, which fails the step. */
static void evaluate(sky_dynamics *dynamics, const double *q, const double *dq, double *mass,
                     double *bias) {
    py_controller *self = (py_controller *)((char *)dynamics - offsetof(py_controller, dynamics));
    const size_t n = sky_controller_joints(self->controller);
    self->busy = true;
    PyObject *terms = PyErr_Occurred()
                          ? NULL
                          : PyObject_CallMethod(&self->base, "_dynamics", "NN", py_array(-1, n, q),
                                                py_array(-1, n, dq));
    self->busy = false;
    for (size_t i = 0; i < n * n; i++) mass[i] = terms ? py_values(terms)[i] : NAN;
    for (size_t i = 0; i < n; i++) bias[i] = terms ? py_values(terms)[n * n + i] : NAN;
    Py_XDECREF(terms);
}

/* What a method returns once the library has answered; the model may have raised meanwhile. */
static PyObject *outcome(bool done, const sky_error *error) {
    return PyErr_Occurred() ? NULL : done ? Py_NewRef(Py_None) : py_raise(error);
}

static PyObject *open_file(PyObject *object, PyObject *arguments) {
    py_controller *self = (py_controller *)object;
    PyObject *path;
    int has_model;
    if (self->controller) return PyErr_Format(PyExc_TypeError, "this controller is already loaded");
    if (!PyArg_ParseTuple(arguments, "O&p", PyUnicode_FSConverter, &path, &has_model)) return NULL;
    sky_error error;
    self->dynamics.evaluate = evaluate;
    self->controller =
        sky_controller_load(PyBytes_AsString(path), has_model ? &self->dynamics : NULL, &error);
    Py_DECREF(path);
    return outcome(self->controller, &error);
}

static PyObject *save(PyObject *self, PyObject *argument) {
    PyObject *path;
    if (!PyUnicode_FSConverter(argument, &path)) return NULL;
    const sky_controller *controller = controller_of(self);
    sky_error error;
    const bool saved =
        controller && sky_controller_save(controller, PyBytes_AsString(path), &error);
    Py_DECREF(path);
    return outcome(saved, &error);
}

static void destroy(PyObject *self) {
    sky_controller_destroy(((py_controller *)self)->controller);
    py_free(self);
}

static PyObject *step(PyObject *self, PyObject *arguments, PyObject *keywords) {
    enum { Q, DQ, REF, DREF, DDREF, COUNT };
    static char *names[] = {"q", "dq", "ref", "dref", "ddref", NULL};
    PyObject *given[COUNT];
    sky_controller *controller = controller_of(self);
    if (!controller ||
        !PyArg_ParseTupleAndKeywords(arguments, keywords, "OOOOO:step", names, &given[Q],
                                     &given[DQ], &given[REF], &given[DREF], &given[DDREF]))
        return NULL;
    const size_t n = sky_controller_joints(controller);
    py_rows rows[COUNT] = {0};
    size_t read = 0;
    while (read < COUNT && py_row_read(&rows[read], given[read], n, names[read])) read++;
    PyObject *u = read == COUNT ? py_array(-1, n, NULL) : NULL;
    const sky_target target = {rows[REF].values, rows[DREF].values, rows[DDREF].values};
    if (u &&
        !sky_controller_step(controller, NULL, rows[Q].values, rows[DQ].values, &target,
                             py_values(u)) &&
        !PyErr_Occurred())
        py_raise(&(sky_error){
            SKY_FAILED,
            .message = "no torque: M is not positive definite, or the torque is not finite"});
    if (PyErr_Occurred()) Py_CLEAR(u);
    for (size_t i = 0; i < COUNT; i++) py_rows_release(&rows[i]);
    return u;
}

static PyObject *applied(PyObject *self, PyObject *u) {
    sky_controller *controller = controller_of(self);
    py_rows row = {0};
    const bool read = controller && py_row_read(&row, u, sky_controller_joints(controller), "u");
    if (read) sky_controller_applied(controller, row.values);
    py_rows_release(&row);
    return read ? Py_NewRef(Py_None) : NULL;
}

static PyObject *reset(PyObject *self, PyObject *unused) {
    (void)unused;
    sky_controller *controller = controller_of(self);
    if (controller) sky_controller_reset(controller);
    return outcome(true, NULL);
}

/* It takes a tuple of (name, a vector of doubles). */
static PyObject *set(PyObject *self, PyObject *settings) {
    enum { MOST = 32 };
    sky_controller *controller = controller_of(self);
    const Py_ssize_t count = controller ? PyTuple_Size(settings) : -1;
    if (count < 0) return NULL;
    if (count > MOST) return py_raise(&(sky_error){SKY_BAD_INPUT, .message = "too many settings"});
    sky_value values[MOST];
    for (Py_ssize_t i = 0; i < count; i++) {
        PyArrayObject *numbers;
        if (!PyArg_ParseTuple(PyTuple_GetItem(settings, i), "sO!", &values[i].name, &PyArray_Type,
                              &numbers))
            return NULL;
        values[i].count = (size_t)PyArray_NBYTES(numbers) / sizeof(double);
        values[i].numbers = PyArray_DATA(numbers);
    }
    sky_error error;
    const bool taken = sky_controller_set(controller, values, (size_t)count, &error);
    if (!taken && error.setting[0]) sky_error_prefix(&error, "%s: ", error.setting);
    return outcome(taken, &error);
}

static PyObject *get(PyObject *self, PyObject *argument) {
    const sky_controller *controller = controller_of(self);
    const char *name = controller ? PyUnicode_AsUTF8AndSize(argument, NULL) : NULL;
    if (!name) return NULL;
    const size_t count = sky_controller_get(controller, name, NULL);
    sky_error error;
    if (count == 0) {
        sky_refuse(&error, "neither the law nor the estimator has a setting '%.80s'", name);
        return py_raise(&error);
    }
    PyObject *numbers = py_array(-1, count, NULL);
    if (numbers) sky_controller_get(controller, name, py_values(numbers));
    return numbers;
}

static PyObject *joints(PyObject *self, void *unused) {
    (void)unused;
    const sky_controller *controller = controller_of(self);
    return controller ? PyLong_FromSize_t(sky_controller_joints(controller)) : NULL;
}

static PyObject *period(PyObject *self, void *unused) {
    (void)unused;
    const sky_controller *controller = controller_of(self);
    return controller ? PyFloat_FromDouble(sky_controller_period(controller)) : NULL;
}

static PyMethodDef methods[] = {
    {"step", PY_METHOD(step), METH_VARARGS | METH_KEYWORDS,
     "step($self, q, dq, ref, dref, ddref)\n--\n\nOne tick: learn from the last one, and return "
     "the limited torque."},
    {"applied", applied, METH_O,
     "applied($self, u, /)\n--\n\nSay that the drives applied something other than the latest "
     "torque."},
    {"reset", reset, METH_NOARGS,
     "Forget past measurements, as after a pause. What it has learned stays."},
    {"get", get, METH_O,
     "get($self, name, /)\n--\n\nA setting's numbers; a matrix comes row by row."},
    {"save", save, METH_O,
     "save($self, path, /)\n--\n\nWrite a controller file, from which it goes on exactly."},
    {"_open", open_file, METH_VARARGS, NULL},
    {"_set", set, METH_O, NULL},
    {0},
};

static PyGetSetDef properties[] = {
    {"joints", joints, NULL, NULL, NULL}, {"period", period, NULL, "Seconds per tick.", NULL}, {0}};

PyType_Spec py_controller_spec = {
    .name = "skysim._native.Controller",
    .basicsize = sizeof(py_controller),
    .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE,
    .slots = (PyType_Slot[]){{Py_tp_new, PyType_GenericNew},
                             {Py_tp_dealloc, destroy},
                             {Py_tp_methods, methods},
                             {Py_tp_getset, properties},
                             {0}},
};
