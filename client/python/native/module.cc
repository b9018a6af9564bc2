#include "client/python/native/bindings.h"

NB_MODULE(_core, module) {
  namespace python = schurvec::python;
  module.doc() = "The C++ core. Private to the package.";
  module.attr("VERSION") = SCHURVEC_VERSION;
  // Python need not free what is alive when it exits, so that is no leak.
  nanobind::set_leak_warnings(false);
  python::BindWork(module);
  python::BindOptions(module);
  python::BindEdges(module);
  python::BindFeatures(module);
  python::BindQueries(module);
  python::BindModel(module);
  python::BindIndex(module);
  python::BindFiles(module);
  python::BindPartlyCoarsened(module);
}
