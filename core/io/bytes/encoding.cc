#include "core/io/bytes/encoding.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/io/bytes/words.h"

namespace schurvec {
namespace {

class IconvSource : public ByteSource {
 public:
  IconvSource(Input input, iconv_t converter, absl::string_view encoding)
      : input_(std::move(input)), converter_(converter), encoding_(encoding) {}
  ~IconvSource() override { iconv_close(converter_); }

  absl::StatusOr<size_t> ReadSome(std::span<char> buffer) override {
    while (next_ == converted_.size()) {
      SCHURVEC_ASSIGN_OR_RETURN(const absl::string_view window, input_.Peek(size_t{1} << 14));
      if (window.empty()) return 0;
      SCHURVEC_RETURN_IF_ERROR(Convert(window));
    }
    const size_t count = converted_.copy(buffer.data(), buffer.size(), next_);
    next_ += count;
    return count;
  }

 private:
  absl::Status Convert(absl::string_view window) {
    converted_.resize(4 * window.size() + 16);
    char* in = const_cast<char*>(window.data());
    char* out = converted_.data();
    size_t in_left = window.size();
    size_t out_left = converted_.size();
    iconv(converter_, &in, &in_left, &out, &out_left);
    if (in_left == window.size()) {
      return input_.origin().Error(
          line_, errno == EINVAL
                     ? absl::StrCat("the file is truncated inside a ", encoding_, " character")
                     : absl::StrCat("the text is not valid ", encoding_));
    }
    input_.Skip(window.size() - in_left);
    converted_.resize(converted_.size() - out_left);
    next_ = 0;
    line_ += std::ranges::count(converted_, '\n');
    return absl::OkStatus();
  }

  Input input_;
  iconv_t converter_;
  std::string encoding_;
  std::string converted_;
  size_t next_ = 0;
  uint64_t line_ = 1;
};

struct ByteOrderMark {
  absl::string_view bytes;
  absl::string_view encoding;
};

constexpr std::array<ByteOrderMark, 5> kByteOrderMarks = {{{"\xef\xbb\xbf", "UTF-8"},
                                                           {{"\xff\xfe\0\0", 4}, "UTF-32LE"},
                                                           {{"\0\0\xfe\xff", 4}, "UTF-32BE"},
                                                           {"\xff\xfe", "UTF-16LE"},
                                                           {"\xfe\xff", "UTF-16BE"}}};

// Without a mark, UTF-16 shows itself by the zero half of each digit, separator and line end.
std::string UnmarkedUtf16(absl::string_view head) {
  std::array<size_t, 2> zeros = {};
  for (size_t i = 0; i < head.size(); ++i) zeros[i % 2] += head[i] == '\0' ? 1 : 0;
  const auto dominates = [&](size_t half) {
    return zeros[half] >= 2 && 10 * zeros[half] > head.size() && zeros[half] > 8 * zeros[1 - half];
  };
  if (dominates(1)) return "UTF-16LE";
  return dominates(0) ? "UTF-16BE" : "";
}

std::string DeclaredXmlEncoding(absl::string_view head) {
  if (!absl::StartsWith(head, "<?xml")) return "";
  head = head.substr(0, head.find("?>"));
  const size_t quote = head.find_first_of("\"'", head.find("encoding"));
  if (quote == absl::string_view::npos) return "";
  head.remove_prefix(quote + 1);
  std::string name = absl::AsciiStrToUpper(head.substr(0, head.find_first_of("\"'")));
  // The declaration was legible, so it is wrong about UTF-16. Files that claim the other names
  // often hold the wider Windows code page.
  if (absl::StartsWith(name, "UTF") || IsAmong(name, "ASCII US-ASCII")) return "";
  if (IsAmong(name, "SHIFT_JIS SHIFT-JIS")) return "CP932";
  if (IsAmong(name, "EUC-KR KS_C_5601-1987")) return "CP949";
  return name == "GB2312" ? "GBK" : name;
}

// 0 for the five bytes that have no character.
char32_t FromWindows1252(uint8_t byte) {
  constexpr std::u32string_view kFrom0x80 = {U"€\0‚ƒ„…†‡ˆ‰Š‹Œ\0Ž\0\0‘’“”•–—˜™š›œ\0žŸ", 32};
  return byte < 0xA0 ? kFrom0x80[byte - 0x80] : byte;
}

}  // namespace

absl::StatusOr<Input> ConvertToUtf8(Input input, const std::string& encoding) {
  SCHURVEC_ASSIGN_OR_RETURN(const absl::string_view head, input.Peek(512));
  const auto* mark = std::ranges::find_if(
      kByteOrderMarks, [&](const ByteOrderMark& m) { return absl::StartsWith(head, m.bytes); });
  std::string name = encoding;
  if (mark != kByteOrderMarks.end()) {
    input.Skip(mark->bytes.size());
    if (mark->encoding == "UTF-8") return input;
    name = std::string(mark->encoding);
  }
  if (name.empty()) name = UnmarkedUtf16(head.substr(0, 512));
  if (name.empty()) name = DeclaredXmlEncoding(head.substr(0, 512));
  if (name.empty()) return input;

  // iconv ignores most other characters, and takes a slash as leave to drop what it cannot convert.
  const bool plain = std::ranges::all_of(
      name, [](char byte) { return absl::ascii_isalnum(byte) || absl::StrContains("-_.:", byte); });
  iconv_t converter = plain ? iconv_open("UTF-8", name.c_str()) : nullptr;
  if (converter == nullptr || reinterpret_cast<intptr_t>(converter) == -1) {
    return input.origin().Error(
        absl::StrCat("the encoding ", Quoted(name),
                     " is unknown; give --encoding one of the names that `iconv -l` lists"));
  }
  std::string file_name = input.file_name();
  return std::move(input).Through<IconvSource>(std::move(file_name), converter, name);
}

bool AppendAsWindows1252(absl::string_view line, std::string& utf8) {
  constexpr size_t kMostAccentsInARow = 3;
  bool western = true;
  size_t run = 0;  // Of bytes outside ASCII.
  while (!line.empty()) {
    const absl::string_view character = line.substr(0, Utf8Length(line[0]));
    if (IsValidUtf8(character)) {
      run = character.size() == 1 ? 0 : run + character.size();
      absl::StrAppend(&utf8, character);
      line.remove_prefix(character.size());
    } else {
      const char32_t code = FromWindows1252(line[0]);
      western = western && code != 0 && ++run <= kMostAccentsInARow;
      AppendUtf8(code == 0 ? U'\uFFFD' : code, utf8);
      line.remove_prefix(1);
    }
  }
  return western;
}

void AppendUtf8(char32_t code, std::string& utf8) {
  const int trailing = int{code >= 0x80} + int{code >= 0x800} + int{code >= 0x10000};
  constexpr std::array<uint8_t, 4> kLeadBits = {0, 0xC0, 0xE0, 0xF0};
  utf8 += static_cast<char>(kLeadBits[trailing] | code >> (6 * trailing));
  for (int i = trailing - 1; i >= 0; --i)
    utf8 += static_cast<char>(0x80 | (code >> (6 * i) & 0x3F));
}

std::u32string CodePointsOf(absl::string_view utf8) {
  std::u32string codes;
  for (const char byte : utf8) {
    const auto bits = static_cast<uint8_t>(byte);
    if ((bits & 0xC0) == 0x80) {
      codes.back() = codes.back() << 6 | (bits & 0x3FU);
    } else {
      codes += static_cast<char32_t>(bits < 0x80 ? bits : bits & (0x7FU >> Utf8Length(byte)));
    }
  }
  return codes;
}

std::string WithoutWideForms(absl::string_view utf8) {
  std::string narrow;
  for (char32_t code : CodePointsOf(utf8)) {
    if (code >= U'\uFF01' && code <= U'\uFF5E') code -= U'\uFF01' - '!';
    if (code == U'\u00A0' || code == U'\u2009' || code == U'\u202F' || code == U'\u3000')
      code = ' ';
    AppendUtf8(code, narrow);
  }
  return narrow;
}

}  // namespace schurvec
