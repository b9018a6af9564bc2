#ifndef SCHURVEC_CORE_EMBED_METHODS_METHODS_H_
#define SCHURVEC_CORE_EMBED_METHODS_METHODS_H_

#include <array>
#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "absl/functional/function_ref.h"
#include "core/embed/embed.h"
#include "core/embed/lookup.h"
#include "core/embed/methods/plain_graph.h"

namespace schurvec {

// What an estimate goes by.
struct JobShape {
  GraphSize original;
  GraphSize coarse;
  size_t terminals;
  Pipeline pipeline;
  size_t threads;
  size_t columns = 0;  // If they are given, as they are by a frame.
};

JobShape ShapeOf(const EmbedInput& input, size_t threads);

// Gives vectors to the vertices that are not terminals of one embedding. Thread-safe.
class Placer {
 public:
  virtual ~Placer() = default;

  // One row of the embedding's dimension for each query.
  virtual absl::StatusOr<Array<float>> Vectors(std::span<const LookupQuery> queries,
                                               const Execution& execution) const = 0;
  virtual size_t bytes() const = 0;
  // What Vectors() needs beside bytes() and its result.
  virtual double WorkingBytes(size_t queries, size_t threads) const = 0;
  virtual bool GainsFromAsManyAs(size_t /*queries*/) const { return false; }
};

enum class Windows : uint8_t { kOnlyTheDefault, kFinite, kAny };

// All that the rest of the program knows of a method.
struct MethodSpec {
  const char* name;
  const char* alias = nullptr;

  // Its defaults, where they differ from one method to the next.
  std::optional<uint32_t> max_degree = CoarsenOptions().max_degree;
  double tolerance = EmbedOptions().tolerance;
  uint32_t window = EmbedOptions().window;
  Windows windows;
  bool coarsens_in_rounds = false;  // Unless a coarsener or a max degree says otherwise.

  // An option that some method lists here is refused by those that do not.
  std::initializer_list<const char*> own_options = {};
  bool uses_slack = false;  // If not, theta only matters to coarsening.
  bool (*uses_seed)(const EmbedOptions&) = [](const EmbedOptions&) { return false; };

  // See Embed().
  absl::StatusOr<Embedding> (*embed)(const EmbedInput&, const Execution&, LinearSystem* keep);
  // Embeds in the frame of a `base` by this method. Null if results can only be rotated into one.
  absl::StatusOr<Embedding> (*inherit_frame)(const EmbedInput&, const Embedding& base,
                                             double weight_scale, const Execution&) = nullptr;
  // The memory for what it takes over from a base, in either case.
  double (*inherited_bytes)(const Embedding& base) = [](const Embedding&) { return 0.0; };
  // Whether the method's own parts of an embedding, which came from a file, fit together.
  bool (*can_be_base)(const Embedding&) = [](const Embedding&) { return true; };
  // Why a terminal with edges can get an empty row: "3 outside the leading factors".
  const char* empty_row_cause = "outside the leading factors";

  // See estimate.h.
  double (*peak_bytes)(const JobShape&);
  const char* (*advice_to_fit)(const EmbedOptions&);
  size_t (*context_size)(const JobShape&) = [](const JobShape&) { return size_t{0}; };

  // See VertexLookup. Null if only terminals have vectors.
  absl::StatusOr<std::unique_ptr<const Placer>> (*make_placer)(
      const EmbedInput&, const Embedding&, std::shared_ptr<const LinearSystem> kept,
      const Execution&) = nullptr;
  double (*placing_bytes)(const JobShape&, size_t queries) = nullptr;
};

extern const MethodSpec kNetMfScMethod;
extern const MethodSpec kNetMfMethod;
extern const MethodSpec kLineMethod;
extern const MethodSpec kNetSmfMethod;
extern const MethodSpec kPooledMethod;

// In the order of Method.
inline constexpr std::array kMethods = {&kNetMfScMethod, &kNetMfMethod, &kLineMethod,
                                        &kNetSmfMethod, &kPooledMethod};

// Help leads with it. It is not the default, because a request keeps its id and frame for ever.
inline constexpr Method kRecommendedMethod = Method::kPooled;

inline const MethodSpec& SpecOf(Method method) { return *kMethods.at(static_cast<size_t>(method)); }

// The names of the methods that pass `test`, as in "netmfsc or pooled".
std::string MethodsThat(absl::FunctionRef<bool(const MethodSpec&)> test);

inline std::string MethodsThatPlace() {
  return MethodsThat([](const MethodSpec& method) { return method.make_placer != nullptr; });
}

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_METHODS_METHODS_H_
