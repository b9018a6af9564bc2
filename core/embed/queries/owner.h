#ifndef SCHURVEC_CORE_EMBED_QUERIES_OWNER_H_
#define SCHURVEC_CORE_EMBED_QUERIES_OWNER_H_

#include <array>
#include <bit>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <typeindex>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "core/base/execution.h"
#include "core/base/status.h"

namespace schurvec {

// Whoever holds a model. It lends a query threads and memory, and keeps what queries derive from
// the model for as long as it sees fit. One serves one call, which it can stop.
class Owner {
 public:
  // Light work is brief and small. An owner may put it ahead of the other kind.
  enum Effort : uint8_t { kLight, kHeavy };

  struct Need {
    Effort effort;
    double bytes;           // At the peak. Work may ask its Execution for more.
    size_t held_bytes = 0;  // Of what the work reads.
    const char* what = "the query";
  };

  // A value of any type. Its memory stays reserved until its last user lets go.
  using Held = std::shared_ptr<const void>;

  virtual ~Owner() = default;

  virtual size_t threads() const = 0;
  virtual size_t memory_limit() const = 0;

  // Returns `make(execution)`, a StatusOr<T>. It keeps T::bytes(), or else all that was needed.
  template <typename T>
  absl::StatusOr<std::shared_ptr<const T>> Make(const Need& need, auto make) {
    SCHURVEC_ASSIGN_OR_RETURN(const Held held, MakeAny(need, Erased<T>(need, std::move(make))));
    return std::static_pointer_cast<const T>(held);
  }

  // Likewise for the model's one value of type T, unless that is kept already. Callers share the
  // work, which may outlast this call, so `make` must own all that it uses.
  template <typename T>
  absl::StatusOr<std::shared_ptr<const T>> Keep(const Need& need, auto make) {
    SCHURVEC_ASSIGN_OR_RETURN(const Held held,
                              KeepAny(typeid(T), need, Erased<T>(need, std::move(make))));
    return std::static_pointer_cast<const T>(held);
  }

  // Keep(), for a few plain bytes that stay the same for the model's life, once they are
  // `is_fitted`.
  template <typename T>
  absl::StatusOr<std::shared_ptr<const T>> KeepForLife(const Need& need, auto make) {
    static_assert(std::is_trivially_copyable_v<T>);
    if (auto kept = Find<T>()) return kept;
    return Keep<T>(need,
                   [keepsake = keepsake(),
                    make = std::move(make)](const Execution& execution) -> absl::StatusOr<T> {
                     std::array<char, sizeof(T)> bytes;
                     if (const std::string saved = keepsake.load(); saved.size() == sizeof(T)) {
                       saved.copy(bytes.data(), bytes.size());
                     } else {
                       SCHURVEC_ASSIGN_OR_RETURN(const T made, make(execution));
                       bytes = std::bit_cast<decltype(bytes)>(made);
                       if (made.is_fitted) keepsake.save({bytes.data(), bytes.size()});
                     }
                     return std::bit_cast<T>(bytes);
                   });
  }

  // The value of Keep(), or null.
  template <typename T>
  std::shared_ptr<const T> Find() {
    return std::static_pointer_cast<const T>(FindAny(typeid(T)));
  }

  // Keeps `value`, which came from Make(), in place of any other of its type.
  template <typename T>
  void Replace(const std::shared_ptr<const T>& value) {
    ReplaceAny(typeid(T), {value, static_cast<double>(value->bytes())});
  }

  // For work whose result needs no memory of its own.
  absl::Status Run(const Need& need, absl::FunctionRef<absl::Status(const Execution&)> work) {
    return MakeAny(need,
                   [&](const Execution& execution) -> absl::StatusOr<Made> {
                     SCHURVEC_RETURN_IF_ERROR(work(execution));
                     return Made{nullptr, 0};
                   })
        .status();
  }

  // Memory for the caller's own buffers.
  absl::StatusOr<Held> Reserve(const Need& need) {
    return MakeAny(need, [&](const Execution&) { return Made{nullptr, need.bytes}; });
  }

 protected:
  struct Made {
    Held value;
    double bytes;
  };
  using Maker = std::function<absl::StatusOr<Made>(const Execution&)>;

  // The one place of a model for KeepForLife(). Both outlast the call.
  struct Keepsake {
    std::function<std::string()> load;
    std::function<void(const std::string&)> save;
  };

  virtual Keepsake keepsake() = 0;
  virtual absl::StatusOr<Held> MakeAny(const Need& need, const Maker& make) = 0;
  virtual absl::StatusOr<Held> KeepAny(std::type_index type, const Need& need, Maker make) = 0;
  virtual Held FindAny(std::type_index type) = 0;
  virtual void ReplaceAny(std::type_index type, Made made) = 0;

 private:
  template <typename T>
  static Maker Erased(const Need& need, auto make) {
    return [bytes = need.bytes,
            make = std::move(make)](const Execution& execution) -> absl::StatusOr<Made> {
      SCHURVEC_ASSIGN_OR_RETURN(T value, absl::StatusOr<T>(make(execution)));
      const auto held = std::make_shared<const T>(std::move(value));
      if constexpr (requires { held->bytes(); }) {
        return Made{held, static_cast<double>(held->bytes())};
      }
      return Made{held, bytes};
    };
  }
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_EMBED_QUERIES_OWNER_H_
