#ifndef SCHURVEC_CORE_IO_BYTES_WORKSHEET_H_
#define SCHURVEC_CORE_IO_BYTES_WORKSHEET_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/graph/name_list.h"
#include "core/io/bytes/xml.h"

namespace schurvec {

// Collects the cells of an .xlsx sheet. Give it the workbook's shared strings first, then the
// sheet. A formula counts as the value that was saved with it.
class Worksheet : public XmlVisitor {
 public:
  explicit Worksheet(const Origin& origin) : origin_(origin) {}

  absl::Status Start(const XmlTag& tag) override;
  absl::Status Text(absl::string_view piece) override;
  absl::Status End() override;

  bool empty() const { return rows_.empty(); }

  // A line for each row and a tab between cells, from the first column that has any to the last.
  absl::StatusOr<std::string> AsText() const;

 private:
  enum class Element : uint8_t { kSharedString, kCell, kValue, kPronunciation, kOther };

  struct Row {
    uint64_t number = 0;
    uint64_t first_column = 0;
    uint64_t last_column = 0;
    std::string text;
  };

  absl::Status StartCell(const XmlTag& tag);
  absl::Status EndCell();

  const Origin& origin_;
  NameList shared_strings_;
  std::vector<Row> rows_;  // Those that have cells.
  uint64_t bytes_ = 0;     // That they take.

  std::vector<Element> open_;
  uint64_t row_ = 0;  // Of the open cell, from 1.
  uint64_t column_ = 0;
  std::string type_;
  std::string value_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_BYTES_WORKSHEET_H_
