#include "client/python/native/convert.h"

#include "core/base/status.h"

namespace schurvec::python {

void Check(const absl::Status& status) {
  if (status.ok()) return;
  const nb::object message = nb::bytes(status.message().data(), status.message().size())
                                 .attr("decode")("utf-8", "backslashreplace");
  const nb::object error =
      nb::module_::import_("schurvec._errors")
          .attr("from_status")(static_cast<int>(status.code()), message, ReasonOf(status));
  PyErr_SetObject(error.type().ptr(), error.ptr());
  throw nb::python_error();
}

NameList ToNameList(const Names& names) {
  NameList list;
  for (const nb::handle name : names) {
    Py_ssize_t size = 0;
    const char* text = PyUnicode_AsUTF8AndSize(name.ptr(), &size);
    if (text == nullptr) throw nb::python_error();
    list.Add({text, static_cast<size_t>(size)});
  }
  return list;
}

Rows ToRows(Array<float> values, size_t dimension) {
  auto* const held = new Array<float>(std::move(values));
  const nb::capsule owner(held,
                          [](void* array) noexcept { delete static_cast<Array<float>*>(array); });
  return {held->data(), {held->size() / dimension, dimension}, owner};
}

}  // namespace schurvec::python
