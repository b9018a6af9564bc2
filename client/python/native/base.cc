#include "client/python/native/base.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <type_traits>

#include "client/python/native/bindings.h"
#include "client/python/native/named_rows.h"
#include "core/base/status.h"
#include "core/embed/option_table.h"

namespace schurvec::python {
namespace {

// Saved files have these names.
void ForEachPart(auto& embedding, const auto& visit) {
  visit("singular_values", embedding.singular_values);
  visit("basis", embedding.basis);
  visit("rotation", embedding.rotation);
  visit("streams", embedding.streams);
  visit("name_hashes", embedding.pooling.name_hashes);
  visit("cells", embedding.pooling.cells);
  visit("shares", embedding.pooling.shares);
  visit("usual_degree", embedding.pooling.usual_degree);
  visit("usual_length", embedding.pooling.usual_length);
}

nb::bytes ToBytes(const double& value) { return nb::bytes(&value, sizeof(value)); }
nb::bytes ToBytes(const auto& values) {
  return nb::bytes(values.data(), std::span(values).size_bytes());
}

// These say whether the bytes are whole, finite numbers.
bool FromBytes(const nb::bytes& bytes, double& value) {
  if (bytes.size() != sizeof(value)) return false;
  std::memcpy(&value, bytes.data(), sizeof(value));
  return std::isfinite(value);
}
bool FromBytes(const nb::bytes& bytes, auto& values) {
  values.resize(bytes.size() / sizeof(values[0]));
  if (bytes.size() != std::span(values).size_bytes()) return false;
  std::copy_n(bytes.c_str(), bytes.size(), reinterpret_cast<char*>(values.data()));
  if constexpr (std::is_floating_point_v<std::remove_cvref_t<decltype(values[0])>>) {
    return std::ranges::all_of(values, [](auto value) { return std::isfinite(value); });
  }
  return true;
}

// The core trusts these sizes.
bool IsConsistent(const Embedding& embedding) {
  const Pooling& pooling = embedding.pooling;
  const size_t dimension = embedding.dimension;
  const auto is_cell = [&](uint32_t cell) {
    return cell == kNoVertex || cell < pooling.shares.size();
  };
  return embedding.rank() <= dimension &&
         (pooling.shares.empty() ||
          embedding.basis.size() == pooling.shares.size() * embedding.rank()) &&
         (embedding.rotation.empty() || embedding.rotation.size() == dimension * dimension) &&
         pooling.name_hashes.size() == pooling.cells.size() &&
         std::ranges::all_of(pooling.cells, is_cell);
}

// `options` and `parts` may come from a file. Without options, the vectors are bare.
Base MakeBase(const NamedRows& named, const std::map<std::string, std::string>& options,
              const FrameParts& parts) {
  Base base{.names = named.names};
  base.embedding.dimension = static_cast<uint32_t>(named.dimension());
  base.embedding.vectors.assign(named.rows.data(), named.rows.data() + named.rows.size());
  if (options.empty()) return base;
  base.pipeline = Check(PipelineFromTexts(options));

  bool whole = true;
  ForEachPart(base.embedding, [&](const char* name, auto& values) {
    whole &= parts.empty() || (parts.contains(name) && FromBytes(parts.at(name), values));
  });
  if (!whole || !IsConsistent(base.embedding)) {
    Check(InvalidFileError("the frame's base is damaged: its parts do not fit together"));
  }
  return base;
}

}  // namespace

FrameParts FramePartsOf(const Embedding& embedding) {
  FrameParts parts;
  if (embedding.pooling.shares.empty() && embedding.streams.empty()) return parts;
  ForEachPart(embedding,
              [&](const char* name, const auto& values) { parts.emplace(name, ToBytes(values)); });
  return parts;
}

void BindBase(nb::module_& module) {
  nb::class_<Base>(module, "Base")
      .def_static("of", MakeBase)
      .def("check", [](const Base& base, const RequestedOptions& requested) {
        Check(base.Resolve(requested));
      });
}

}  // namespace schurvec::python
