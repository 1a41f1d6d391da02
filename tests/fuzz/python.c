/* Gives libFuzzer's input to the function of parsers.py that LTEA_PARSER names. Each step from one
 * line of Python to the next counts as coverage. */
#include <Python.h>

#include <frameobject.h>
#include <stdint.h>

__attribute__((used, section("__libfuzzer_extra_counters"))) static uint8_t counters[1 << 16];

static int trace(PyObject *unused, PyFrameObject *frame, int event, PyObject *argument)
{
    static size_t previous;
    (void)unused;
    (void)argument;
    if (event == PyTrace_LINE) {
        PyCodeObject *code = PyFrame_GetCode(frame);
        const size_t here = (uintptr_t)code / 16 * 2654435761U + PyFrame_GetLineNumber(frame);
        counters[(here ^ previous) % sizeof counters] = 1;
        previous = here / 2;
        Py_DECREF(code);
    }
    return 0;
}

static PyObject *expect(PyObject *result)
{
    if (!result) {
        PyErr_Print();
        abort();
    }
    return result;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static PyObject *parser;
    if (!parser) {
        const char *name = getenv("LTEA_PARSER");
        Py_InitializeEx(0);
        parser = expect(
            PyObject_GetAttrString(expect(PyImport_ImportModule("parsers")), name ? name : ""));
        PyEval_SetTrace(trace, NULL);
    }
    PyObject *bytes = expect(PyBytes_FromStringAndSize((const char *)data, (Py_ssize_t)size));
    Py_DECREF(expect(PyObject_CallOneArg(parser, bytes)));
    Py_DECREF(bytes);
    return 0;
}
