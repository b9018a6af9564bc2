#ifndef SCHURVEC_CORE_BASE_MACHINE_H_
#define SCHURVEC_CORE_BASE_MACHINE_H_

#include <cstddef>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace schurvec {

struct CgroupLimits {
  std::optional<double> cpus;
  std::optional<double> memory_bytes;
};

// The tightest limits on a process's control groups and their ancestors, of version 1 or 2.
// `membership` is the text of /proc/self/cgroup, and `mount` is usually /sys/fs/cgroup.
CgroupLimits ReadCgroupLimits(absl::string_view membership, const std::string& mount);

// What this process should use unless it is told otherwise.
struct MachineShare {
  size_t threads;
  size_t memory_bytes;
};
MachineShare FindMachineShare(const std::string& cgroup_mount);

size_t ProcessResidentBytes();

// The whole of a small file.
absl::StatusOr<std::string> ReadSmallFile(const std::string& path);

}  // namespace schurvec

#endif  // SCHURVEC_CORE_BASE_MACHINE_H_
