#ifndef SCHURVEC_CORE_EMBED_OPTIONS_H_
#define SCHURVEC_CORE_EMBED_OPTIONS_H_

#include <cstdint>
#include <limits>
#include <optional>

#include "absl/status/statusor.h"
#include "core/coarsen/coarsen.h"

namespace schurvec {

inline constexpr uint32_t kInfiniteWindow = std::numeric_limits<uint32_t>::max();
inline constexpr uint32_t kMaxDimension = 16384;
inline constexpr uint32_t kMaxWindow = 10000;
inline constexpr uint32_t kMaxRounds = 1000000;
inline constexpr double kLeastTolerance = 1e-6;

// DeepWalk is another name for kNetMf.
enum class Method : uint8_t { kNetMfSc, kNetMf, kLine, kNetSmf, kPooled };

// Which vertices of the coarse graph are the columns of the matrix that NetMFSC factors, or
// the seeds of the pooled method's cells.
struct Context {
  enum class Kind : uint8_t { kAuto, kTerminals, kAll, kSample };
  Kind kind = Kind::kAuto;
  uint32_t size = 0;  // Of kSample.

  friend bool operator==(const Context&, const Context&) = default;
};

struct EmbedOptions {
  Method method = Method::kNetMfSc;
  uint32_t dimension = 128;
  uint32_t window = kInfiniteWindow;
  Context context;          // NetMFSC and pooled only.
  double tolerance = 0.01;  // NetMFSC and pooled only.
  uint32_t rounds = 100;    // NetSMF only.
  uint64_t seed = 0;
};

// Every choice that shapes an embedding.
struct Pipeline {
  CoarsenOptions coarsen;
  EmbedOptions embed;
};

// What someone asked for. Unset takes the default. The counts are wide and signed so that any
// value that was typed can be refused in its own words.
struct RequestedOptions {
  std::optional<Coarsener> coarsener;
  std::optional<double> theta;
  std::optional<int64_t> max_degree;  // Unset is "auto"; kAnyDegree or more is no limit.
  std::optional<Method> method;
  std::optional<int64_t> dimension;
  std::optional<int64_t> window;  // May be kInfiniteWindow.
  std::optional<Context> context;
  std::optional<double> tolerance;
  std::optional<int64_t> rounds;
  uint64_t coarsen_seed = 0;
  uint64_t embed_seed = 0;
};

// Fills in the defaults. Refuses a value outside its range, and an option that the method or the
// coarsener does not use. Whatever cannot affect the result, such as a seed where nothing is drawn,
// has its default value, so requests for the same thing give equal pipelines.
absl::StatusOr<Pipeline> ResolveOptions(const RequestedOptions& requested);

// Refuses the values that ResolveOptions() would.
absl::Status CheckEmbedOptions(const EmbedOptions& options);

// As on the command line: "netmfsc", "schur".
const char* NameOf(Method method);
const char* NameOf(Coarsener coarsener);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_OPTIONS_H_
