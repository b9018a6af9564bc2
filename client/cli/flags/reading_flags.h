#ifndef SCHURVEC_CLIENT_CLI_FLAGS_READING_FLAGS_H_
#define SCHURVEC_CLIENT_CLI_FLAGS_READING_FLAGS_H_

#include <map>
#include <string>

#include "client/cli/display/console.h"
#include "client/cli/flags/feature_flags.h"
#include "client/cli/flags/flags.h"
#include "core/io/read_options.h"

namespace schurvec::cli {

// The flags that say how to read files.
class ReadingFlags {
 public:
  void Declare(const Flags& flags);

  // Also --features and --tags.
  void DeclareWithFeatures(const Flags& flags) {
    features_.Declare(flags);
    Declare(flags);
  }

  const FeatureFlags& features() const { return features_; }
  bool is_directed() const { return switches_.contains("directed") && switches_.at("directed"); }
  // These flags, less the features or the direction.
  ReadingFlags Keeping(bool features, bool direction) const;

  // For a command that declares this flag alone.
  std::string& encoding() { return options_.encoding; }

  // Whether any flag was given that only applies to a file of edges.
  bool describes_edges() const;

  // Both send notes, warnings and progress to the console.
  absl::StatusOr<ReadOptions> ForEdges(Console& console) const;
  ListOptions ForLists(Console& console) const;

 private:
  ReadOptions options_;
  FeatureFlags features_;
  std::map<std::string, bool> switches_;
};

}  // namespace schurvec::cli

#endif  // SCHURVEC_CLIENT_CLI_FLAGS_READING_FLAGS_H_
