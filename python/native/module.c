/* The extension module: its contents, its errors, and arrays on their way in and out. */
#define PYTHON_MODULE_FILE
#include "python/native/native.h"

#include <math.h>

static PyObject *failure, *refusal;

PyObject *py_raise(const sky_error *error) {
    /* A long message may have been cut inside a character. */
    PyObject *text =
        PyUnicode_DecodeUTF8(error->message, (Py_ssize_t)strlen(error->message), "replace");
    if (text) PyErr_SetObject(error->status == SKY_BAD_INPUT ? refusal : failure, text);
    Py_XDECREF(text);
    return NULL;
}

void py_free(PyObject *object) {
    PyTypeObject *type = Py_TYPE(object);
    ((freefunc)PyType_GetSlot(type, Py_tp_free))(object);
    Py_DECREF(type);
}

static PyArrayObject *as_doubles(PyObject *object, const char *name) {
    PyObject *array = PyArray_FROM_OTF(object, NPY_DOUBLE, NPY_ARRAY_IN_ARRAY);
    if (!array &&
        (PyErr_ExceptionMatches(PyExc_TypeError) || PyErr_ExceptionMatches(PyExc_ValueError))) {
        PyErr_Clear();
        PyErr_Format(refusal, "%s must hold real numbers, in rows of one length", name);
    }
    return (PyArrayObject *)array;
}

bool py_rows_read(py_rows *rows, PyObject *object, size_t width, const char *name) {
    PyArrayObject *array = rows->array = as_doubles(object, name);
    if (!array) return false;
    const int dimensions = PyArray_NDIM(array);
    const size_t size = (size_t)PyArray_SIZE(array);
    rows->single = dimensions <= 1 && size == width;
    if (!rows->single && !(dimensions == 1 && width == 1) &&
        !(dimensions == 2 && (size_t)PyArray_DIM(array, 1) == width)) {
        PyObject *shape = PyObject_GetAttrString((PyObject *)array, "shape");
        if (shape)
            PyErr_Format(refusal, "%s has the shape %R, but a row of it must have %zu numbers",
                         name, shape, width);
        Py_XDECREF(shape);
        return false;
    }
    rows->values = PyArray_DATA(array);
    rows->count = size / width;
    for (size_t i = 0; i < size; i++) {
        if (fabs(rows->values[i]) <= 1e100) continue; /* the learners' limit */
        PyErr_Format(refusal, "%s is not finite in row %zu, column %zu", name, i / width,
                     i % width);
        return false;
    }
    return true;
}

bool py_row_read(py_rows *row, PyObject *object, size_t width, const char *name) {
    if (!py_rows_read(row, object, width, name)) return false;
    if (row->count != 1)
        PyErr_Format(refusal, "%s has %zu numbers; give %zu", name, row->count * width, width);
    return row->count == 1;
}

void py_rows_release(py_rows *rows) { Py_CLEAR(rows->array); }

PyObject *py_array(ptrdiff_t rows, size_t width, const double *values) {
    const npy_intp shape[] = {rows, (npy_intp)width};
    PyObject *array = rows < 0 ? PyArray_SimpleNew(1, shape + 1, NPY_DOUBLE)
                               : PyArray_SimpleNew(2, shape, NPY_DOUBLE);
    if (array && values)
        memcpy(py_values(array), values, (size_t)PyArray_NBYTES((PyArrayObject *)array));
    return array;
}

const char **py_words(PyObject *tuple) {
    const Py_ssize_t count = PyTuple_Size(tuple);
    char **words = PyMem_Calloc((size_t)count + 1, sizeof *words);
    if (!words) PyErr_NoMemory();
    for (Py_ssize_t i = 0; words && i < count; i++) {
        if (PyBytes_AsStringAndSize(PyTuple_GetItem(tuple, i), &words[i], NULL) == 0) continue;
        PyMem_Free(words);
        return NULL;
    }
    return (const char **)words;
}

static bool add_errors(PyObject *module) {
    failure = PyErr_NewExceptionWithDoc("skysim.Error", "The work could not be done.",
                                        PyExc_RuntimeError, NULL);
    PyObject *bases = failure ? PyTuple_Pack(2, failure, PyExc_ValueError) : NULL;
    if (bases)
        refusal =
            PyErr_NewExceptionWithDoc("skysim.InputError", "The input is wrong.", bases, NULL);
    Py_XDECREF(bases);
    return refusal && PyModule_AddObjectRef(module, "Error", failure) == 0 &&
           PyModule_AddObjectRef(module, "InputError", refusal) == 0;
}

static bool add_type(PyObject *module, PyType_Spec *spec) {
    PyObject *type = PyType_FromSpec(spec);
    const bool added = type && PyModule_AddType(module, (PyTypeObject *)type) == 0;
    Py_XDECREF(type);
    return added;
}

PyMODINIT_FUNC PyInit__native(void);
PyMODINIT_FUNC PyInit__native(void) {
    static PyMethodDef functions[] = {{"command", py_command, METH_VARARGS, NULL},
                                      {"fit_kernel", py_fit_kernel, METH_VARARGS, NULL},
                                      {0}};
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "skysim._native",
                                     .m_size = -1, .m_methods = functions};
    PyObject *module = PyArray_ImportNumPyAPI() == 0 ? PyModule_Create(&definition) : NULL;
    if (module && add_errors(module) && add_type(module, &py_learner_spec) &&
        add_type(module, &py_controller_spec) &&
        PyModule_AddStringConstant(module, "version", sky_version()) == 0)
        return module;
    Py_XDECREF(module);
    return NULL;
}
