#ifndef SCHURVEC_CLIENT_PYTHON_NATIVE_BINDINGS_H_
#define SCHURVEC_CLIENT_PYTHON_NATIVE_BINDINGS_H_

// Each adds the classes and functions of one file to schurvec._core.

namespace schurvec::python {

void BindWork(nb::module_& module);
void BindOptions(nb::module_& module);
void BindEdges(nb::module_& module);
void BindFeatures(nb::module_& module);
void BindQueries(nb::module_& module);
void BindIndex(nb::module_& module);
void BindModel(nb::module_& module);
void BindFiles(nb::module_& module);
void BindPartlyCoarsened(nb::module_& module);

}  // namespace schurvec::python

#endif  // SCHURVEC_CLIENT_PYTHON_NATIVE_BINDINGS_H_
