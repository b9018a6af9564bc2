#ifndef SCHURVEC_SERVER_REST_TAPE_H_
#define SCHURVEC_SERVER_REST_TAPE_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace schurvec::server {

// A JSON document as its tokens in order, a key before its value. Unlike a tree it takes little
// more memory than the text, and it keeps each number as it was written.
class Tape {
 public:
  // A parameter comes from a query, so it is text that may stand for any scalar.
  enum Kind : char { kObject, kList, kEnd, kNull, kBool, kInteger, kNumber, kString, kParameter };

  // A bound on the memory that Parse() takes, `json` included. It is at least so many times its
  // size.
  static constexpr size_t kLeastGrowth = 12;
  static size_t BytesToParse(absl::string_view json);
  static absl::StatusOr<Tape> Parse(absl::string_view json);

  void Add(Kind kind, absl::string_view text = {});

  // A bound on the memory of this, of the message that is made from it, and of a handler's copy.
  size_t bytes_with_message() const { return bytes_.capacity() + message_bytes_; }

  Kind next() const { return static_cast<Kind>(bytes_[position_]); }
  absl::string_view Take();  // Moves on, and returns the token's text.
  bool TakeIf(Kind kind) { return next() == kind && (Take(), true); }
  size_t position() const { return position_; }
  void Rewind(size_t position) { position_ = position; }

 private:
  std::string bytes_;  // Of each token: its kind, and from kBool on its length and its text.
  size_t position_ = 0;
  size_t message_bytes_ = 0;
};

}  // namespace schurvec::server

#endif  // SCHURVEC_SERVER_REST_TAPE_H_
