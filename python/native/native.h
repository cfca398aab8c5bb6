/* skysim._native: what the parts of the extension module share. One build serves Python 3.10 and
 * all later versions. */
#ifndef PYTHON_NATIVE_H
#define PYTHON_NATIVE_H

#define Py_LIMITED_API 0x030A0000
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#define NPY_NO_DEPRECATED_API NPY_1_7_API_VERSION
#define PY_ARRAY_UNIQUE_SYMBOL skysim_numpy
#ifndef PYTHON_MODULE_FILE
#define NO_IMPORT_ARRAY
#endif
#include <numpy/arrayobject.h>

#include "core/error.h"

/* Work without the GIL takes it this often, to hear Ctrl-C. */
enum { PY_SIGNAL_INTERVAL_NS = 50000000 };

/* The last step in destroying an object of one of our types. */
void py_free(PyObject *object);

/* Raise skysim.InputError or skysim.Error, as the error's status says. Returns NULL. */
PyObject *py_raise(const sky_error *error);

/* Samples from Python: one row, or an array of rows. */
typedef struct py_rows {
    PyArrayObject *array; /* owned */
    const double *values; /* [count][width], all finite */
    size_t count;
    bool single;
} py_rows;

/* With a width of 1, a number is a row and a vector is many. Raises if it returns false. Release
 * rows, which start as {0}, either way. */
bool py_rows_read(py_rows *rows, PyObject *object, size_t width, const char *name);
bool py_row_read(py_rows *row, PyObject *object, size_t width, const char *name); /* just one */
void py_rows_release(py_rows *rows);

/* A new vector, or a matrix unless `rows` is negative, filled from `values` unless that is NULL. */
PyObject *py_array(ptrdiff_t rows, size_t width, const double *values);
static inline double *py_values(PyObject *array) { return PyArray_DATA((PyArrayObject *)array); }

/* The texts of a tuple of bytes, which must outlive them; free the list with PyMem_Free. */
const char **py_words(PyObject *tuple);

/* A method table holds functions of several types under one. */
#define PY_METHOD(function) ((PyCFunction)(void (*)(void))(function))

PyObject *py_command(PyObject *module, PyObject *arguments);
PyObject *py_fit_kernel(PyObject *module, PyObject *arguments);
extern PyType_Spec py_learner_spec, py_controller_spec;

#endif
