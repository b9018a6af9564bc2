#ifndef SCHURVEC_CORE_IO_BYTES_NPY_H_
#define SCHURVEC_CORE_IO_BYTES_NPY_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "core/io/bytes/archive.h"

namespace schurvec {

inline constexpr absl::string_view kNpyMagic = "\x93NUMPY";

// What goes before the elements of a .npy file. `type` is as NumPy spells it: "<f4".
std::string NpyHeader(absl::string_view type, const std::vector<size_t>& shape);

// The contents of a .npy file: an array of booleans, integers, floats or fixed-width strings.
class NpyArray {
 public:
  // Refuses Python objects, which only running a pickle could read.
  static absl::StatusOr<NpyArray> Parse(std::string file);

  const std::vector<uint64_t>& shape() const { return shape_; }
  size_t size() const { return size_; }
  bool column_major() const { return column_major_; }
  bool holds_text() const { return kind_ == 'S' || kind_ == 'U'; }
  bool holds_integers() const { return kind_ == 'i' || kind_ == 'u'; }

  // The index of an element of a two-dimensional array.
  size_t IndexOf(size_t row, size_t column) const {
    return column_major_ ? column * shape_[0] + row : row * shape_[1] + column;
  }

  int64_t Integer(size_t i) const;  // If holds_integers().
  double Number(size_t i) const;    // Unless holds_text().

  // Strings, and integers as they print. Nothing for other types, or for what is not Unicode.
  std::optional<std::string> Text(size_t i) const;

 private:
  absl::Status ParseType(absl::string_view type);
  uint64_t Bits(size_t offset, size_t bytes) const;

  std::string file_;
  size_t data_offset_ = 0;
  std::vector<uint64_t> shape_;
  size_t size_ = 1;
  char kind_ = 0;
  size_t item_bytes_ = 0;
  bool big_endian_ = false;
  bool column_major_ = false;
};

// Whether `archive` is a .npz file.
bool HoldsOnlyArrays(const Archive& archive);

bool HasArray(const Archive& npz, absl::string_view name);

// The array that was saved under `name`. Errors name the file and the array.
absl::StatusOr<NpyArray> ReadArray(const Archive& npz, absl::string_view name);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_BYTES_NPY_H_
