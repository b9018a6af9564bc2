#include "core/base/machine.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <memory>
#include <system_error>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "core/base/status.h"
#include "core/base/text.h"

namespace schurvec {
namespace {

// A cgroup also pays for the kernel's buffers and for files being written.
constexpr double kShareOfCgroupMemory = 0.9;
constexpr double kShareOfPhysicalMemory = 0.8;

// The word of a file at `index`, if it is a positive number. "max" and -1 both mean no limit.
std::optional<double> ReadPositive(const std::string& path, size_t index = 0) {
  const std::string text = ReadSmallFile(path).value_or("");
  const std::vector<absl::string_view> words = absl::StrSplit(text, absl::ByAnyChar(" \n"));
  const std::optional<double> number =
      index < words.size() ? ParseNumber(words[index]) : std::nullopt;
  return number > 0 ? number : std::nullopt;
}

void Tighten(std::optional<double>& limit, std::optional<double> amount,
             std::optional<double> per = 1) {
  if (amount && per) limit = std::min(limit.value_or(HUGE_VAL), *amount / *per);
}

void TightenFromGroup(const std::string& group, CgroupLimits& limits) {
  Tighten(limits.memory_bytes, ReadPositive(group + "/memory.max"));
  // Above this the kernel does not kill the process, but slows it to a crawl.
  Tighten(limits.memory_bytes, ReadPositive(group + "/memory.high"));
  Tighten(limits.memory_bytes, ReadPositive(group + "/memory.limit_in_bytes"));
  Tighten(limits.cpus, ReadPositive(group + "/cpu.max"), ReadPositive(group + "/cpu.max", 1));
  Tighten(limits.cpus, ReadPositive(group + "/cpu.cfs_quota_us"),
          ReadPositive(group + "/cpu.cfs_period_us"));
}

double UsableCpus() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof(allowed), &allowed) == 0) return CPU_COUNT(&allowed);
  return static_cast<double>(std::max(1L, sysconf(_SC_NPROCESSORS_ONLN)));
}

double PageBytes() { return static_cast<double>(sysconf(_SC_PAGESIZE)); }

}  // namespace

CgroupLimits ReadCgroupLimits(absl::string_view membership, const std::string& mount) {
  CgroupLimits limits;
  TightenFromGroup(mount, limits);
  for (const absl::string_view line : absl::StrSplit(membership, '\n')) {
    // "4:cpu,cpuacct:/a/b" in version 1, and "0::/a/b" in version 2.
    const std::vector<absl::string_view> fields = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (fields.size() != 3) continue;
    for (const absl::string_view controller : absl::StrSplit(fields[1], ',')) {
      if (!controller.empty() && controller != "cpu" && controller != "memory") continue;
      // In a container the mount may start at the process's own group, so look at every level.
      std::string group = absl::StrCat(mount, "/", controller);
      TightenFromGroup(group, limits);
      for (const absl::string_view step : absl::StrSplit(fields[2], '/', absl::SkipEmpty())) {
        absl::StrAppend(&group, "/", step);
        TightenFromGroup(group, limits);
      }
    }
  }
  return limits;
}

MachineShare FindMachineShare(const std::string& cgroup_mount) {
  const CgroupLimits limits =
      ReadCgroupLimits(ReadSmallFile("/proc/self/cgroup").value_or(""), cgroup_mount);
  const double physical = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * PageBytes();
  const double memory = std::min(kShareOfPhysicalMemory * physical,
                                 kShareOfCgroupMemory * limits.memory_bytes.value_or(HUGE_VAL));
  const double cpus = std::min(UsableCpus(), limits.cpus.value_or(HUGE_VAL));
  return {static_cast<size_t>(std::ceil(cpus)), static_cast<size_t>(memory)};
}

size_t ProcessResidentBytes() {
  return static_cast<size_t>(ReadPositive("/proc/self/statm", 1).value_or(0) * PageBytes());
}

absl::StatusOr<std::string> ReadSmallFile(const std::string& path) {
  constexpr size_t kStep = 4096;
  constexpr size_t kLimit = size_t{16} << 20;
  const auto failure = [&](int error) {
    return InvalidFileError(absl::StrCat("cannot read ", Printable(path), ": ",
                                         std::generic_category().message(error)));
  };
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "re"), std::fclose);
  if (!file) return failure(errno);
  std::string text;
  while (std::feof(file.get()) == 0) {
    const size_t size = text.size();
    if (size > kLimit) return failure(EFBIG);
    text.resize(size + kStep);
    text.resize(size + std::fread(&text[size], 1, kStep, file.get()));
    if (std::ferror(file.get()) != 0) return failure(errno);
  }
  return text;
}

}  // namespace schurvec
