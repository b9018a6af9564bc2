#include "core/base/machine.h"

#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "gtest/gtest.h"

namespace schurvec {
namespace {

class CgroupTest : public testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove_all(mount_); }

  void Write(const std::string& file, const std::string& text) {
    std::filesystem::create_directories((mount_ / file).parent_path());
    std::ofstream(mount_ / file) << text << "\n";
  }

  const std::filesystem::path mount_ =
      testing::TempDir() + "schurvec-cgroup-" + std::to_string(getpid());
};

TEST_F(CgroupTest, TheTightestAncestorCountsInVersion2) {
  Write("pod/memory.max", "1000");
  Write("pod/cpu.max", "max 100000");
  Write("pod/box/memory.max", "2000");
  Write("pod/box/cpu.max", "150000 100000");
  Write("other/memory.max", "10");
  const CgroupLimits limits = ReadCgroupLimits("0::/pod/box\n", mount_);
  EXPECT_EQ(limits.memory_bytes, 1000);
  EXPECT_EQ(limits.cpus, 1.5);
}

TEST_F(CgroupTest, TheLowerOfHighAndMaxCounts) {
  Write("memory.max", "2000");
  for (const auto& [high, limit] : {std::pair{"1000", 1000}, {"3000", 2000}, {"max", 2000}}) {
    Write("memory.high", high);
    EXPECT_EQ(ReadCgroupLimits("0::/\n", mount_).memory_bytes, limit);
  }
}

TEST_F(CgroupTest, AContainerSeesItsOwnGroupAtTheTopInVersion1) {
  Write("memory/memory.limit_in_bytes", "4096");
  Write("cpu/cpu.cfs_quota_us", "200000");
  Write("cpu/cpu.cfs_period_us", "100000");
  const CgroupLimits limits =
      ReadCgroupLimits("4:memory:/docker/abc\n2:cpu,cpuacct:/docker/abc\n", mount_);
  EXPECT_EQ(limits.memory_bytes, 4096);
  EXPECT_EQ(limits.cpus, 2);
}

TEST_F(CgroupTest, NoLimitLeavesTheMachinesOwn) {
  Write("memory.max", "max");
  Write("cpu/cpu.cfs_quota_us", "-1");
  Write("cpu/cpu.cfs_period_us", "100000");
  const CgroupLimits limits = ReadCgroupLimits("1:cpu:/\n0::/\n", mount_);
  EXPECT_FALSE(limits.memory_bytes || limits.cpus);
  const MachineShare share = FindMachineShare(mount_);
  EXPECT_GE(share.threads, 1);
  EXPECT_GT(share.memory_bytes, ProcessResidentBytes());
}

}  // namespace
}  // namespace schurvec
