#include "server/store/store.h"

#include <unistd.h>
#include <xxhash.h>

#include <array>
#include <bit>
#include <filesystem>

#include "absl/strings/str_cat.h"
#include "server/base/resources.h"
#include "server/store/codec.h"
#include "server/store/summary.h"
#include "tests/server/faulty_disk.h"
#include "tests/support/status_matchers.h"

namespace schurvec::server {
namespace {

using absl::StatusCode;
using testing::ElementsAre;
using testing::IsEmpty;

absl::Status Name(Store& store, const std::string& id) {
  return store.PutName("live",
                       [&](const EmbeddingName*) { return EmbeddingName{"live", {id, "g"}}; }, {});
}

class StoreTest : public testing::Test {
 protected:
  void Restart(std::optional<uint64_t> disk_limit = std::nullopt) {
    store_ = Must(Store::Open({"data", disk_limit}, disk_, log_, metrics_));
  }
  void SetUp() override { Restart(); }

  absl::Status Put(const std::string& key, const std::string& content) {
    Record record{key, "summary"};
    record(content, content);
    return store_->Put(record);
  }

  absl::StatusOr<std::string> Get(const std::string& key) {
    return store_->Get(key, [](RecordReader& record) -> absl::StatusOr<std::string> {
      std::string first;
      std::string second;
      record(first, second);
      SCHURVEC_RETURN_IF_ERROR(record.status());
      EXPECT_EQ(first, second);
      return first;
    });
  }

  static std::string Result(char digit) { return EmbeddingKey(std::string(32, digit)); }

  const std::string graph_ = GraphKey("g");
  const std::string large_ = std::string(5000, 'x');  // Its file has a little over 10,000 bytes.
  FaultyDisk disk_;
  Log log_;
  Metrics metrics_;
  std::unique_ptr<Store> store_;
};

TEST_F(StoreTest, LosingPowerAtAnyStepKeepsTheOldOrTheAcknowledged) {
  for (const bool keep_names : {false, true}) {
    absl::Status status = absl::UnknownError("");
    for (size_t steps = 0; !status.ok(); ++steps) {
      Must(Put(graph_, "old"));
      disk_.changes_until_failure = steps;
      status = Put(graph_, "new");
      disk_.LosePower(keep_names);
      Restart();
      EXPECT_THAT(Must(Get(graph_)), testing::AnyOf("new", status.ok() ? "new" : "old")) << steps;
      EXPECT_THAT(Must(disk_.List("data/incoming")), IsEmpty());
    }
  }
}

TEST_F(StoreTest, ADeletionSurvivesALossOfPower) {
  Must(Put(graph_, "old"));
  Must(store_->Remove(graph_));
  disk_.LosePower(/*keep_names=*/false);
  EXPECT_TRUE(absl::IsNotFound(Get(graph_).status()));
}

TEST_F(StoreTest, AFailedSyncIsNeverAcknowledged) {
  Must(Put(graph_, "old"));
  disk_.file_syncs_fail = true;
  EXPECT_TRUE(FailsWith(Put(graph_, "new"), StatusCode::kUnavailable, "disk failed"));
  EXPECT_EQ(Must(Get(graph_)), "old");
  EXPECT_THAT(Must(disk_.List("data/incoming")), IsEmpty());
  disk_.file_syncs_fail = false;
  disk_.directory_syncs_fail = true;
  EXPECT_TRUE(FailsWith(Put(graph_, "new"), StatusCode::kUnavailable, "disk failed"));
}

TEST_F(StoreTest, AFullDiskGivesUpResultsButNoGraph) {
  disk_.capacity = 25'000;
  Must(Put(graph_, large_));
  Must(Put(Result('1'), large_));
  Must(Put(GraphKey("second"), large_));
  EXPECT_THAT(Must(store_->Keys(kEmbeddingFolder)), IsEmpty());
  EXPECT_EQ(ReasonOf(Put(graph_, std::string(5000, 'y'))), "DISK_FULL");
  EXPECT_EQ(Must(Get(graph_)), large_);
  EXPECT_THAT(Must(disk_.List("data/incoming")), IsEmpty());
}

TEST_F(StoreTest, NothingIsEvictedForAWriteThatCannotFit) {
  disk_.capacity = 25'000;
  disk_.tells_capacity = true;
  Must(Put(Result('1'), large_));
  EXPECT_EQ(ReasonOf(Put(graph_, std::string(15'000, 'y'))), "DISK_FULL");
  EXPECT_EQ(Must(Get(Result('1'))), large_);
}

TEST_F(StoreTest, WhoeverIsPausedWithTheNamesLockedMakesOthersTryAgain) {
  Must(Put(Result('1'), "x"));
  const absl::Status meanwhile =
      store_->Exclusively(kNameFolder, {}, [&] { return Name(*store_, std::string(32, '1')); });
  EXPECT_EQ(meanwhile.code(), StatusCode::kUnavailable);
  Must(Name(*store_, std::string(32, '1')));
}

TEST_F(StoreTest, TheLimitEvictsTheLeastRecentlyUsedResult) {
  Restart(35'000);
  Must(Put(graph_, large_));
  Must(Put(Result('1'), large_));
  Must(Put(Result('2'), large_));
  EXPECT_TRUE(store_->Touch(Result('1')));
  Must(Put(Result('3'), large_));
  Must(Put(graph_, large_));  // A replacement needs no more room.
  EXPECT_EQ(ReasonOf(Put(GraphKey("huge"), large_ + large_ + large_)), "DISK_FULL");
  EXPECT_THAT(Must(store_->Keys(kEmbeddingFolder)), ElementsAre(Result('1'), Result('3')));

  Restart(1);
  EXPECT_THAT(Must(store_->Keys(kEmbeddingFolder)), IsEmpty());
  EXPECT_EQ(Must(Get(graph_)), large_);
}

TEST_F(StoreTest, ANamedEmbeddingIsNeverEvictedAndCountsAgainstTheLimit) {
  Restart(25'000);
  Must(Put(Result('1'), large_));
  Must(Name(*store_, std::string(32, '1')));
  Must(Put(Result('2'), large_));
  Must(Put(Result('3'), large_));
  EXPECT_THAT(Must(store_->Keys(kEmbeddingFolder)), ElementsAre(Result('1'), Result('3')));
  EXPECT_EQ(ReasonOf(Put(graph_, large_ + large_)), "DISK_FULL");
  EXPECT_EQ(ReasonOf(Name(*store_, std::string(32, '2'))), "STORE_FAILED");

  Must(Name(*store_, std::string(32, '3')));
  disk_.capacity = 0;  // Not even a lock fits.
  Restart(1);
  EXPECT_THAT(Must(store_->Keys(kEmbeddingFolder)), ElementsAre(Result('3')));
}

TEST_F(StoreTest, LosingPowerWhileANameMovesLeavesItOnAWholeEmbedding) {
  const std::string old_id(32, '1');
  const std::string new_id(32, '2');
  for (const bool keep_names : {false, true}) {
    absl::Status status = absl::UnknownError("");
    for (size_t steps = 0; !status.ok(); ++steps) {
      Must(Put(EmbeddingKey(old_id), old_id));
      Must(Name(*store_, old_id));
      store_->Remove(EmbeddingKey(new_id)).IgnoreError();
      disk_.changes_until_failure = steps;
      status = Put(EmbeddingKey(new_id), new_id);
      if (status.ok()) status = Name(*store_, new_id);
      disk_.LosePower(keep_names);
      Restart();
      const std::string id = Must(store_->Names())->all().at(0).now.id;
      EXPECT_THAT(id, testing::AnyOf(new_id, status.ok() ? new_id : old_id)) << steps;
      EXPECT_EQ(Must(Get(EmbeddingKey(id))), id);
    }
  }
}

TEST_F(StoreTest, EveryFlippedBitAndEveryCutIsCaught) {
  const std::string path = "data/" + graph_;
  Must(Put(graph_, "abc"));
  const size_t size = disk_.Bytes(path).size();
  for (size_t damage = 0; damage < 9 * size; ++damage) {
    Must(Put(graph_, "abc"));
    if (damage < 8 * size) {
      disk_.Bytes(path)[damage / 8] ^= std::byte{1} << (damage % 8);
    } else {
      disk_.Bytes(path).resize(damage - 8 * size);
    }
    ASSERT_TRUE(absl::IsDataLoss(Get(graph_).status())) << damage;
    ASSERT_TRUE(absl::IsNotFound(Get(graph_).status())) << damage;
    const std::vector<FileEntry> set_aside = Must(disk_.List("data/damaged"));
    ASSERT_EQ(set_aside.size(), 1);
    Must(disk_.Remove("data/damaged/" + set_aside[0].name));
  }
}

TEST_F(StoreTest, AFileUnderTheWrongNameIsNotServed) {
  Must(Put(Result('1'), "one"));
  Must(disk_.Rename("data/" + Result('1'), "data/" + Result('2')));
  EXPECT_TRUE(FailsWith(Get(Result('2')), StatusCode::kDataLoss, "another name"));
}

TEST_F(StoreTest, AFileOfALaterVersionIsLeftAlone) {
  const auto magic =
      std::bit_cast<uint64_t>(std::to_array({'S', 'C', 'H', 'U', 'R', 'V', 'E', 'C'}));
  std::vector<uint64_t> header = {magic, /*version=*/4, /*body bytes=*/8, /*body=*/12345};
  header.push_back(XXH3_64bits(header.data(), header.size() * sizeof(uint64_t)));
  Must(Must(disk_.Create("data/" + graph_))->Append(std::as_bytes(std::span(header))));
  EXPECT_TRUE(FailsWith(Get(graph_), StatusCode::kFailedPrecondition, "version 4"));
  EXPECT_THAT(Must(store_->Keys(kGraphFolder)), ElementsAre(graph_));
}

TEST_F(StoreTest, ARecordMayHaveFewerOrMoreArraysThanItsReaderKnows) {
  Record record{graph_, "summary"};
  Must(store_->Put(record));
  EXPECT_EQ(Must(Get(graph_)), "");
  record(large_, large_, graph_);
  Must(store_->Put(record));
  EXPECT_EQ(Must(Get(graph_)), large_);
}

TEST_F(StoreTest, AnEmbeddingOfAnUnknownMethodIsLeftAlone) {
  std::string summary = SummaryOf(EmbeddingInfo());
  Must(store_->Put({Result('1'), summary}));
  Must(store_->Get(Result('1'), ReadEmbeddingInfo));
  summary.replace(summary.find("netmfsc"), 7, "unknown");
  Must(store_->Put({Result('1'), summary}));
  EXPECT_EQ(ReasonOf(store_->Get(Result('1'), ReadEmbeddingInfo).status()), "NEWER_FORMAT");
  EXPECT_THAT(Must(store_->Keys(kEmbeddingFolder)), ElementsAre(Result('1')));
}

TEST(PosixFileSystemTest, ALockHasOneHolderAndLeavesNoFile) {
  FileSystem& files = PosixFileSystem();
  const std::string path = absl::StrCat(testing::TempDir(), "schurvec-lock-", getpid());
  auto lock = Must(files.TryLock(path));
  EXPECT_NE(lock, nullptr);
  EXPECT_EQ(Must(files.TryLock(path)), nullptr);
  lock.reset();
  EXPECT_NE(Must(files.TryLock(path)), nullptr);
  EXPECT_FALSE(std::filesystem::exists(path));
}

TEST(PosixFileSystemTest, ADraftIsOnlyRemovedOnceItsWriterIsGone) {
  FileSystem& files = PosixFileSystem();
  const std::string path = absl::StrCat(testing::TempDir(), "schurvec-draft-", getpid());
  auto writer = Must(files.Create(path));
  files.RemoveIfAbandoned(path);
  EXPECT_TRUE(std::filesystem::exists(path));
  writer.reset();
  files.RemoveIfAbandoned(path);
  EXPECT_FALSE(std::filesystem::exists(path));
}

}  // namespace
}  // namespace schurvec::server
