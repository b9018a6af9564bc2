#include <string>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "core/base/json_text.h"
#include "core/base/text.h"
#include "core/io/tables/cells.h"
#include "core/io/vectors/vector_encoder.h"

namespace schurvec {
namespace {

class TextEncoder : public VectorEncoder {
 public:
  TextEncoder(OutputFile file, char separator, bool is_parquet = false)
      : file_(std::move(file)), separator_(separator), is_parquet_(is_parquet) {}

  absl::string_view ObjectionTo(absl::string_view name) const override {
    if (absl::StrContains(name, '\0'))
      return "has a NUL, which text cannot hold; write .npy instead";
    if (!word2vec() || IsOneWord(name)) return "";
    return "has a space, which word2vec text cannot hold; write .csv, .tsv or .npz instead";
  }

  absl::Status Begin(size_t rows, size_t dimension) override {
    if (word2vec()) return file_.Write(absl::StrCat(rows, " ", dimension, "\n"));
    line_ = is_parquet_ ? "name " + frame_id : "name";  // The converter takes the id from there.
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
  bool is_parquet_;
  std::string line_;
};

class ListEncoder : public VectorEncoder {
 public:
  ListEncoder(OutputFile file, bool is_csv) : file_(std::move(file)), is_csv_(is_csv) {}

  absl::string_view ObjectionTo(absl::string_view name) const override {
    if (IsValidUtf8(name) && !(is_csv_ && absl::StrContains(name, '\0'))) return "";
    return "is not text that this format can hold; write .npy instead";
  }

  absl::Status Begin(size_t /*rows*/, size_t /*dimension*/) override {
    return file_.Write(is_csv_ ? "name,vector\n" : "");
  }

  // A name in the CSV is always quoted, and never escaped as a formula: it is for a database.
  absl::Status WriteRow(absl::string_view name, std::span<const float> values) override {
    line_ = is_csv_ ? absl::StrCat("\"", absl::StrReplaceAll(name, {{"\"", "\"\""}}), "\",\"")
                    : R"({"name":)";
    if (!is_csv_) {
      AppendJsonString(line_, name);
      line_ += R"(,"vector":)";
    }
    for (size_t i = 0; i < values.size(); ++i) AppendNumber(line_ += i == 0 ? '[' : ',', values[i]);
    return file_.Write(line_ += is_csv_ ? "]\"\n" : "]}\n");
  }

  absl::Status Commit() override { return file_.Commit(); }

 private:
  OutputFile file_;
  bool is_csv_;
  std::string line_;
};

}  // namespace

std::unique_ptr<VectorEncoder> NewParquetEncoder(OutputFile file) {
  return std::make_unique<TextEncoder>(std::move(file), ',', /*is_parquet=*/true);
}

std::unique_ptr<VectorEncoder> NewListEncoder(OutputFile file, bool is_csv) {
  return std::make_unique<ListEncoder>(std::move(file), is_csv);
}

std::unique_ptr<VectorEncoder> NewTextEncoder(OutputFile file, char separator) {
  return std::make_unique<TextEncoder>(std::move(file), separator);
}

}  // namespace schurvec
