#include <string>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/text.h"
#include "core/io/tables/cells.h"
#include "core/io/vectors/vector_encoder.h"

namespace schurvec {
namespace {

class TextEncoder : public VectorEncoder {
 public:
  TextEncoder(OutputFile file, char separator) : file_(std::move(file)), separator_(separator) {}

  absl::string_view ObjectionTo(absl::string_view name) const override {
    if (absl::StrContains(name, '\0'))
      return "has a NUL, which text cannot hold; write .npy instead";
    if (!word2vec() || IsOneWord(name)) return "";
    return "has a space, which word2vec text cannot hold; write .csv, .tsv or .npz instead";
  }

  absl::Status Begin(size_t rows, size_t dimension) override {
    if (word2vec()) return file_.Write(absl::StrCat(rows, " ", dimension, "\n"));
    line_ = "name";
    for (size_t i = 0; i < dimension; ++i) (line_ += separator_) += absl::StrCat("d", i);
    return file_.Write(line_ += '\n');
  }

  absl::Status WriteRow(absl::string_view name, std::span<const float> values) override {
    line_.clear();
    if (word2vec()) {
      absl::StrAppend(&line_, name);
    } else {
      AppendCell(line_, name, separator_);
    }
    for (const float value : values) AppendNumber(line_ += separator_, value);
    return file_.Write(line_ += '\n');
  }

  absl::Status Commit() override { return file_.Commit(); }

 private:
  bool word2vec() const { return separator_ == ' '; }

  OutputFile file_;
  char separator_;
  std::string line_;
};

}  // namespace

std::unique_ptr<VectorEncoder> NewTextEncoder(OutputFile file, char separator) {
  return std::make_unique<TextEncoder>(std::move(file), separator);
}

}  // namespace schurvec
