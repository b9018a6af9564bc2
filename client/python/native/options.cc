// Keywords reach the core's tables as the text of flags, so Python lists no option again.

#include <map>
#include <string>

#include "client/python/native/bindings.h"
#include "client/python/native/convert.h"
#include "core/embed/options/option_table.h"
#include "core/io/read_option_table.h"
#include "core/io/readers.h"

namespace schurvec::python {
namespace {

using Texts = std::map<std::string, std::string>;

RequestedOptions ParseOptions(const Texts& texts) {
  RequestedOptions requested;
  for (const auto& [name, text] : texts) Check(SetOption(requested, name, text));
  return requested;
}

ReadOptions ParseReadOptions(const Texts& texts) {
  ReadOptions options;
  for (const auto& [name, text] : texts) Check(SetReadOption(options, name, text));
  Check(CheckSidesOrDirection(options));
  return options;
}

template <Option::Step kStep>
Texts AskedOf(const RequestedOptions& requested) {
  Texts texts;
  for (const Option& option : AllOptions()) {
    if (option.step != kStep) continue;
    if (const std::optional<std::string> text = option.asked(requested)) texts[option.name] = *text;
  }
  return texts;
}

}  // namespace

void BindOptions(nb::module_& module) {
  module.def("option_names", [] {
    return ToNames(AllOptions().size(), [](size_t i) { return AllOptions()[i].name; });
  });
  nb::class_<RequestedOptions>(module, "Options")
      .def_static("parse", ParseOptions)
      .def("check", [](const RequestedOptions& requested) { Check(ResolveOptions(requested)); })
      .def_prop_ro("coarsening", AskedOf<Option::kCoarsening>)
      .def_prop_ro("embedding", AskedOf<Option::kEmbedding>);
  nb::class_<ReadOptions>(module, "ReadOptions")
      .def_static("parse", ParseReadOptions)
      .def_rw("may_be_empty", &ReadOptions::may_be_empty)
      .def_rw("signed_weights", &ReadOptions::signed_weights)
      .def_ro("events", &ReadOptions::events)
      .def_ro("directed", &ReadOptions::directed)
      .def_ro("unweighted", &ReadOptions::unweighted)
      .def_ro("bipartite", &ReadOptions::bipartite);
}

}  // namespace schurvec::python
