#ifndef SCHURVEC_CORE_IO_BYTES_ARCHIVE_H_
#define SCHURVEC_CORE_IO_BYTES_ARCHIVE_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/io/bytes/input.h"

namespace schurvec {

// The contents of xz, bzip2 or zstd data, to be called `file_name`.
absl::StatusOr<Input> Decompress(Input compressed, std::string file_name);

// A zip or tar archive. It is held in memory, as the list of its members comes last.
class Archive {
 public:
  static absl::StatusOr<Archive> Open(Input input);

  Origin& origin() const { return *origin_; }

  // The paths of the regular files.
  const std::vector<std::string>& members() const { return members_; }

  // The result may outlive this object.
  absl::StatusOr<Input> OpenMember(size_t member) const;

 private:
  std::shared_ptr<Origin> origin_;
  std::shared_ptr<const std::string> bytes_;
  std::vector<std::string> members_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_BYTES_ARCHIVE_H_
