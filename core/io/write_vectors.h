#ifndef SCHURVEC_CORE_IO_WRITE_VECTORS_H_
#define SCHURVEC_CORE_IO_WRITE_VECTORS_H_

#include <cstddef>
#include <map>
#include <memory>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace schurvec {

class VectorEncoder;

struct VectorWriterOptions {
  // Whether a .npy file gets the names of its rows at NamesPathFor(path).
  bool names_beside_npy = false;
  // Further members of a .npz file: the name of each array, and its bytes in the .npy format.
  std::map<std::string, std::string> more_arrays = {};
  bool normalize = false;  // Scales each vector that is not zero to length 1.
};

// Streams named vectors to an OutputFile, in the format that its extension names: .npy, .npz, .csv,
// .tsv, .parquet, .jsonl, .pgvector.csv, or word2vec text for .txt, .emb, .vec and "-". Call
// Begin(), Write() for each chunk of rows and then Commit(). A writer destroyed before that leaves
// no file.
class VectorWriter {
 public:
  // Call this before the work, so that a bad path or extension (INVALID_ARGUMENT) wastes none.
  static absl::StatusOr<VectorWriter> Open(const std::string& path,
                                           const VectorWriterOptions& options = {});

  VectorWriter(VectorWriter&&) noexcept;
  VectorWriter& operator=(VectorWriter&&) noexcept;
  ~VectorWriter();

  // Refuses a name that the format cannot hold, and suggests one that can. Write() checks this as
  // well; call it sooner for names that are known before the work.
  absl::Status CheckName(absl::string_view name) const;

  // Before Begin(). A .npz or .parquet file records which frame its vectors are in.
  void SetFrame(const std::string& frame_id);
  absl::Status Begin(size_t rows, size_t dimension);

  // `values` holds a row for each of `names`.
  absl::Status Write(std::span<const absl::string_view> names, std::span<const float> values);

  // Fails unless all the rows promised to Begin() were written.
  absl::Status Commit();

 private:
  VectorWriter(std::string path, std::unique_ptr<VectorEncoder> encoder);

  std::string path_;
  std::unique_ptr<VectorEncoder> encoder_;
  size_t dimension_ = 0;
  size_t rows_left_ = 0;
  bool normalize_ = false;
  bool is_shown_ = false;
};

// "vectors.names.txt" for "vectors.npy". That file has one name a line.
std::string NamesPathFor(absl::string_view npy_path);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_WRITE_VECTORS_H_
