#include "core/io/bytes/gzip.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "isa-l/igzip_lib.h"

namespace schurvec {
namespace {

// ISA-L inflates two to three times as fast as zlib.
class GzipSource : public ByteSource {
 public:
  explicit GzipSource(Input compressed) : compressed_(std::move(compressed)) {
    isal_inflate_init(&state_);
  }

  absl::StatusOr<size_t> ReadSome(std::span<char> buffer) override {
    // More than a member's header in practice, yet small: what is read ahead counts toward the
    // size that the file may unpack to.
    constexpr size_t kWindowBytes = size_t{1} << 14;
    const auto room = static_cast<uint32_t>(std::min<size_t>(buffer.size(), 1 << 20));
    while (true) {
      SCHURVEC_ASSIGN_OR_RETURN(const absl::string_view window, compressed_.Peek(kWindowBytes));
      if (!in_member_) {
        if (window.empty()) return 0;
        if (window[0] == '\0') {  // Tapes and some web servers pad the end.
          Advance(std::min(window.find_first_not_of('\0'), window.size()));
          continue;
        }
        if (!absl::StartsWith(window, "\x1f\x8b")) return Fault("is followed by other bytes");
        isal_inflate_reset(&state_);
        state_.crc_flag = ISAL_GZIP;
      }
      state_.next_in = reinterpret_cast<uint8_t*>(const_cast<char*>(window.data()));
      state_.avail_in = window.size();
      state_.next_out = reinterpret_cast<uint8_t*>(buffer.data());
      state_.avail_out = room;
      const int result = isal_inflate(&state_);
      Advance(window.size() - std::min<size_t>(state_.avail_in, window.size()));
      if (result == ISAL_INCORRECT_CHECKSUM) return Fault("is corrupt: its checksum is wrong");
      if (result != ISAL_DECOMP_OK) return Fault("is corrupt");
      in_member_ = state_.block_state != ISAL_BLOCK_FINISH;
      if (state_.avail_out < room) return room - state_.avail_out;
      if (in_member_ && window.empty()) return Fault("is truncated");
    }
  }

 private:
  void Advance(size_t count) {
    compressed_.Skip(count);
    position_ += count;
  }

  absl::Status Fault(absl::string_view what) const {
    return compressed_.origin().Error(
        absl::StrCat("byte ", FormatCount(position_), ": the gzip data ", what));
  }

  Input compressed_;
  inflate_state state_ = {};
  bool in_member_ = false;
  uint64_t position_ = 0;
};

}  // namespace

Input Gunzip(Input compressed, std::string file_name) {
  return std::move(compressed).Through<GzipSource>(std::move(file_name));
}

}  // namespace schurvec
