// Each of the source, the target and the weight is the first of these that there is: the column
// that a flag gives, the one with a usual name, the one that the values show, and the next that is
// free.

#include "core/io/tables/edge_columns.h"

#include <tuple>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"
#include "core/io/tables/column_names.h"
#include "core/io/tables/relation_column.h"
#include "core/io/tables/weights.h"

namespace schurvec {
namespace {

// Whether a field is surely not a botched weight: a date, or text without digits.
bool IsWordOrDate(absl::string_view field) {
  return !IsNumeric(field) && (IsDate(field) || std::ranges::none_of(field, absl::ascii_isdigit));
}

class ColumnChooser {
 public:
  ColumnChooser(std::span<const std::string> names, SampleRows data)
      : names_(names), data_(data), width_(names.size()) {
    for (const SampleRow& row : data) width_ = std::max(width_, row.width());
  }

  absl::StatusOr<EdgeColumns> Choose(const ReadOptions& options) {
    SCHURVEC_ASSIGN_OR_RETURN(source_, Given("--source-column", options.source_column));
    SCHURVEC_ASSIGN_OR_RETURN(target_, Given("--target-column", options.target_column));
    SCHURVEC_ASSIGN_OR_RETURN(weight_, Given("--weight-column", options.weight_column));
    ends_given_ = source_ && target_;
    if (!source_ && !target_) ChooseEndsOfTriple(options);
    if (!source_) source_ = FreeWithRole(ColumnRole::kSource);
    if (!target_) target_ = FreeWithRole(ColumnRole::kTarget);
    if (!source_) source_ = LikeliestEnd();
    if (!target_) target_ = LikeliestEnd();
    if (!source_ || !target_) {
      return InvalidFileError(absl::StrCat(
          "the table has no column for the ", source_ ? "target" : "source", " of each edge",
          Listing(), "; name one with --", source_ ? "target" : "source", "-column"));
    }
    if (!weight_ && !options.unweighted) {
      SCHURVEC_ASSIGN_OR_RETURN(weight_, names_.empty() ? WeightByPlace() : WeightByName());
    }
    return EdgeColumns{.source = *source_, .target = *target_, .weight = weight_};
  }

 private:
  using Column = std::optional<size_t>;

  // By a pair of names such as "head" and "tail", or else around a column of relations.
  void ChooseEndsOfTriple(const ReadOptions& options) {
    const bool usual_names = FreeWithRole(ColumnRole::kSource) && FreeWithRole(ColumnRole::kTarget);
    if (const auto ends = FindPairedEnds(names_);
        ends && IsFree(ends->first) && IsFree(ends->second)) {
      const bool neo4j = Role(ends->first) == ColumnRole::kSource;
      triple_ = std::ranges::any_of(names_, IsRelationOrItsLetter);
      if (!usual_names || neo4j || triple_) std::tie(source_, target_) = *ends;
      return;
    }
    if (usual_names) return;
    const size_t first = HasRowIndex() && width_ > 3 ? 1 : 0;
    const Column relation =
        options.format == GraphFormat::kTriples ? first + 1 : RelationAmongThree(first, options);
    if (!relation) return;
    const size_t source = relation == first ? first + 1 : first;
    const size_t target = relation == first + 2 ? first + 1 : first + 2;
    if (!IsFree(source) || !IsFree(target) || !IsFree(*relation)) return;
    source_ = source;
    target_ = target;
    triple_ = true;
  }

  Column RelationAmongThree(size_t first, const ReadOptions& options) const {
    if (IsTimeFirst()) return std::nullopt;
    if (Role(first + 2) == ColumnRole::kWeight || Role(first + 2) == ColumnRole::kQuantity)
      return std::nullopt;
    if (names_.size() >= first + 3 && !IsNumeric(names_[first])) {
      if (IsRelationName(names_[first + 1])) return first + 1;
      // Under other names, a column of numbers stays the weight.
      return AnyNumberIn(first + 2) ? std::nullopt : FindRelationColumn(data_, first);
    }
    if (const Column column = FindRelationColumn(data_, first)) return column;
    // Words cannot be weights, so only --unweighted leaves another way to read them.
    return !options.unweighted && MayRelateTwoKinds(data_, first) ? Column(first + 1)
                                                                  : std::nullopt;
  }

  // A type there may be the relation of a triple, which a number or a date is not.
  bool IsTimeFirst() const {
    if (width_ <= 3 || names_.empty() || data_.empty()) return false;
    return NamesTimeOrType(names_[0]) && (AnyNumberIn(0) || IsDate(data_[0].Field(0)));
  }

  bool IsFree(size_t column) const {
    return column != source_ && column != target_ && column != weight_;
  }

  ColumnRole Role(size_t column) const {
    return column < names_.size() ? RoleOf(names_[column]) : ColumnRole::kUnknown;
  }

  bool AnyNumberIn(size_t column) const {
    return std::ranges::any_of(data_,
                               [&](const SampleRow& row) { return IsNumeric(row.Field(column)); });
  }

  std::string Listing() const {
    if (names_.empty())
      return absl::StrCat("; it has ", CountOf(width_, "column"), " and no header");
    std::string listing = "; its columns are ";
    for (size_t i = 0; i < std::min<size_t>(names_.size(), 20); ++i) {
      absl::StrAppend(&listing, i == 0 ? "" : ", ", Quoted(names_[i]));
    }
    return listing;
  }

  absl::StatusOr<Column> Given(absl::string_view flag, const std::string& wanted) const {
    if (wanted.empty()) return std::nullopt;
    const uint64_t position = ParseCount(wanted).value_or(0);
    const Column column =
        position > 0 && position <= width_ ? position - 1 : FindName(names_, wanted);
    if (!column) {
      return InvalidOptionError(
          absl::StrCat(flag, " ", Quoted(wanted),
                       " is neither the name of a column nor a position from 1", Listing()));
    }
    if (!IsFree(*column)) {
      return InvalidOptionError(
          absl::StrCat(flag, " ", Quoted(wanted), " is taken by another flag"));
    }
    return column;
  }

  // The plainest name wins: "source" over "source_name", and both over "start".
  Column FreeWithRole(ColumnRole role) const {
    Column best;
    const auto rank = [&](size_t column) {
      const std::string plain = PlainName(names_[column]);
      if (IsAmong(plain, "source target weight")) return 0;
      return IsAmong(plain, "start end") ? 2 : 1;
    };
    for (size_t i = 0; i < names_.size(); ++i) {
      if (IsFree(i) && Role(i) == role && (!best || rank(i) < rank(*best))) best = i;
    }
    return best;
  }

  bool HasRowIndex() const {
    if (width_ < 3) return false;
    if (names_.empty()) {  // Three columns of numbers may just as well be weighted edges.
      if (width_ == 4 && MayHaveRowIndex(data_) && data_[0].fields[0] == "0")
        return IsNumericColumn(data_, 3);
      return data_.size() > 1 && IsRisingColumn(data_, 0, true) && !AnyNumberIn(1) &&
             !AnyNumberIn(2);
    }
    const bool third_is_end = Role(2) != ColumnRole::kWeight && Role(2) != ColumnRole::kQuantity;
    return Role(0) == ColumnRole::kRowIndex || (IsAmong(PlainName(names_[0]), "id x no edgeid") &&
                                                third_is_end && IsRisingColumn(data_, 0, true));
  }

  Column LikeliestEnd() const {
    for (size_t i = HasRowIndex() ? 1 : 0; i < std::max<size_t>(width_, names_.empty() ? 2 : 0);
         ++i) {
      const bool other_use = Role(i) == ColumnRole::kWeight || Role(i) == ColumnRole::kQuantity ||
                             Role(i) == ColumnRole::kRowIndex;
      const bool time = width_ > 2 && i < names_.size() && NamesTimeOrType(names_[i]);
      if (IsFree(i) && !other_use && !time) return i;
    }
    return std::nullopt;
  }

  absl::StatusOr<Column> WeightByName() const {
    if (const Column column = FreeWithRole(ColumnRole::kWeight)) return column;
    std::vector<size_t> quantities;
    std::vector<size_t> unknown;
    for (size_t i = 0; i < names_.size(); ++i) {
      if (!IsFree(i) || !AnyNumberIn(i)) continue;
      if (Role(i) == ColumnRole::kQuantity) quantities.push_back(i);
      if (Role(i) == ColumnRole::kUnknown && i > std::max(source_, target_) && !triple_ &&
          !NamesCategory(names_[i]))
        unknown.push_back(i);
    }
    if (quantities.size() > 1) {
      return InvalidFileError(absl::StrCat(
          "both ", Quoted(names_[quantities[0]]), " and ", Quoted(names_[quantities[1]]),
          " could be the weights; choose with --weight-column, or give --unweighted"));
    }
    if (quantities.size() == 1) return quantities[0];
    const bool only_other_column = width_ == (HasRowIndex() ? 4 : 3);
    if (only_other_column && unknown.size() == 1 && IsNumericColumn(data_, unknown[0]))
      return unknown[0];
    return std::nullopt;
  }

  absl::StatusOr<Column> WeightByPlace() const {
    const size_t column = std::max(*source_, *target_) + 1;
    if (column >= width_ || triple_) return std::nullopt;
    if (!std::ranges::all_of(
            data_, [&](const SampleRow& row) { return IsWordOrDate(row.Field(column)); })) {
      return column;
    }
    const bool regular = data_.size() > 1 && std::ranges::all_of(data_, [&](const SampleRow& row) {
                           return row.width() > column;
                         });
    if (ends_given_ || (regular && IsNumericColumn(data_, *target_))) return std::nullopt;
    return column;  // The first row with text there is then refused, with advice.
  }

  std::span<const std::string> names_;
  SampleRows data_;
  size_t width_;
  Column source_;
  Column target_;
  Column weight_;
  bool ends_given_ = false;
  bool triple_ = false;  // If so, only a name or a flag makes a column the weight.
};

}  // namespace

absl::StatusOr<EdgeColumns> ChooseEdgeColumns(std::span<const std::string> names, SampleRows data,
                                              const ReadOptions& options) {
  return ColumnChooser(names, data).Choose(options);
}

bool MayHaveRowIndex(SampleRows data) {
  if (data.size() < 3 || UsualWidth(data) < 3 || !IsRisingColumn(data, 0, true)) return false;
  size_t steps = 0;
  for (size_t i = 0; i < data.size(); ++i) {
    if (!ParseCanonicalInteger(data[i].Field(2))) return false;
    if (i > 0 && data[i - 1].Field(1) == data[i].Field(0)) ++steps;
  }
  return steps + 1 < data.size();
}

std::string DescribeColumn(std::span<const std::string> names, size_t column) {
  if (column < names.size() && !names[column].empty()) return Quoted(names[column]);
  return absl::StrCat("column ", column + 1);
}

}  // namespace schurvec
