#ifndef SCHURVEC_TESTS_IO_SUPPORT_H_
#define SCHURVEC_TESTS_IO_SUPPORT_H_

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/base/text.h"
#include "core/io/readers.h"
#include "tests/support/graphs.h"

namespace schurvec {

// "a-b b-c:2.5 d": each edge with any weight other than 1, and each vertex that has none.
inline std::string Spell(const Graph& graph) {
  std::vector<std::string> parts;
  for (VertexId u = 0; u < graph.vertex_count(); ++u) {
    if (graph.adjacency().NeighborCount(u) == 0) parts.push_back(graph.names().Name(u));
    graph.adjacency().ForEachNeighbor(u, [&](VertexId v, double weight) {
      if (u > v) return;
      parts.push_back(absl::StrCat(graph.names().Name(u), "-", graph.names().Name(v),
                                   weight == 1 ? "" : ":" + FormatNumber(weight)));
    });
  }
  return absl::StrJoin(parts, " ");
}

inline absl::StatusOr<Graph> GraphIn(const std::string& file, std::string bytes,
                                     const ReadOptions& options = {}) {
  return ReadGraph(Input::FromBytes(file, std::move(bytes)), options, TestExecution());
}

// The graph in a file with this name and content as Spell() gives it, or the error.
inline std::string SpellFile(const std::string& file, std::string bytes,
                             const ReadOptions& options = {}) {
  const absl::StatusOr<Graph> graph = GraphIn(file, std::move(bytes), options);
  return graph.ok() ? Spell(*graph) : graph.status().ToString();
}

inline std::string NotesOn(const std::string& file, std::string bytes) {
  std::string notes;
  Must(GraphIn(file, std::move(bytes),
               {.on_note = [&](absl::string_view note) { absl::StrAppend(&notes, note, "\n"); }}));
  return notes;
}

inline std::string WarningsOn(const std::string& file, std::string bytes,
                              ReadOptions options = {}) {
  std::string warnings;
  options.on_warning = [&](absl::string_view warning) {
    absl::StrAppend(&warnings, warning, "\n");
  };
  Must(GraphIn(file, std::move(bytes), options));
  return warnings;
}

inline ReadOptions InFormat(absl::string_view word) {
  return {.format = Must(ParseGraphFormat(word))};
}

// "a|b|c"
inline std::string Joined(const NameList& names) {
  std::string text;
  for (size_t i = 0; i < names.size(); ++i) absl::StrAppend(&text, i == 0 ? "" : "|", names[i]);
  return text;
}

inline std::string Repeated(const std::string& text, size_t times) {
  std::string all = text;
  while (all.size() < text.size() * times) all += all.substr(0, text.size() * times - all.size());
  return all;
}

inline std::string Utf16Of(std::u16string_view text, bool big_endian = false) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

inline std::string ContentOf(const std::filesystem::path& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  return content.str();
}

// A folder that lasts as long as this object.
class Scratch {
 public:
  Scratch() : path_(testing::TempDir() + "schurvec-io-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr) throw std::runtime_error("cannot make " + path_);
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() { std::filesystem::remove_all(path_); }

  const std::string& path() const { return path_; }
  std::string operator/(const std::string& name) const { return path_ + "/" + name; }

  std::string Write(const std::string& name, const std::string& bytes) const {
    std::ofstream(*this / name, std::ios::binary) << bytes;
    return *this / name;
  }

  // Runs a shell command in the folder, with $TESTS as the source folder of the tests.
  void Run(const std::string& command) const {
    const std::string line =
        absl::StrCat("cd '", path_, "' && TESTS='" SCHURVEC_SOURCE_DIR "/tests' && ", command);
    if (std::system(line.c_str()) != 0) throw std::runtime_error("failed: " + command);
  }

  void RunPython(const std::string& program) const {
    Write("program.py", program);
    Run("/usr/bin/python3 program.py");
  }

 private:
  std::string path_;
};

}  // namespace schurvec

#endif  // SCHURVEC_TESTS_IO_SUPPORT_H_
