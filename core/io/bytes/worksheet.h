#ifndef SCHURVEC_CORE_IO_BYTES_WORKSHEET_H_
#define SCHURVEC_CORE_IO_BYTES_WORKSHEET_H_

#include <cstdint>
#include <set>
#include <string>
#include <utility>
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

  bool empty() const { return cells_.empty(); }

  // A line for each row and a tab between cells, from the first column that has any to the last.
  // Call it once, unless empty(). `mark` is the one with which the text will be read.
  absl::StatusOr<std::string> TakeText(DecimalMark mark);

 private:
  enum class Element : uint8_t { kSharedString, kCell, kValue, kPronunciation, kOther };

  struct Cell {
    uint32_t row = 0;
    uint16_t column = 0;
    bool number = false;
    uint32_t text = 0;  // In `texts_`.

    std::pair<uint64_t, uint64_t> Place() const { return {row, column}; }
  };

  absl::Status StartCell(const XmlTag& tag);
  absl::Status EndCell();
  absl::Status FillDown(absl::string_view range);
  absl::Status CheckSize() const;

  const Origin& origin_;
  NameList shared_strings_;
  NameList texts_;
  std::vector<Cell> cells_;           // In order.
  std::vector<Cell> copies_;          // Of merged cells.
  std::set<uint16_t> comma_columns_;  // Those with text such as "2,5".

  std::vector<Element> open_;
  uint64_t row_ = 0;  // Of the open cell, from 1.
  uint64_t column_ = 0;
  std::string type_;
  std::string value_;
};

}  // namespace schurvec

#endif  // SCHURVEC_CORE_IO_BYTES_WORKSHEET_H_
