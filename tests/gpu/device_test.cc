// The CUDA back end against what NVIDIA documents of contexts, copies, pools and forks.
#include <cuda_runtime_api.h>
#include <sys/wait.h>

#include <numeric>
#include <thread>

#include "kernels/backend.h"
#include "kernels/cuda/presence.h"
#include "tests/library/support.h"
#include "tests/simulator/gpusim.h"

namespace {

class Device : public testing::Test {
 protected:
  void TearDown() override {
    if (device) device->backend->end(device);
    if (device) device->backend->close(device);
    gpusim::settings() = before;
    EXPECT_THAT(gpusim::leaks(), testing::IsEmpty());
  }

  void begin(int sharers = 1) {
    if (!device) device = gmr_open_gpu(0);
    device->limit = UINT64_MAX;
    device->sharers = sharers;
    ASSERT_TRUE(device->backend->begin(device, nullptr));
  }

  Result components(const Context &context) { return algorithm("cc hook").run(context, graph); }

  const gpusim::Settings before = gpusim::settings();
  Graph graph = read("gen:uniform,scale=8,degree=4");
  gmr_device *device = nullptr;
};

TEST_F(Device, OpensNoContextOnAnotherGpuFromAnyThread) {
  gpusim::settings().devices = 4;
  for (int busy : {0, 1}) {
    gpusim::settings().busy = busy;
    gpusim::contexts() = 0;
    Context context;
    std::thread([&] { context = open(on("cuda:3")); }).join();
    std::thread([&] { components(context); }).join();
    graph = read("gen:path,scale=4");  // so that the first is released, before the next job
    std::thread([&] { components(context); }).join();
    std::thread([&] { context.reset(); }).join();
    EXPECT_EQ(gpusim::contexts(), 1U << 3);
  }
  EXPECT_THAT([] { open(on("cuda:0")); },
              testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("busy")));
}

TEST_F(Device, LeavesTheCallersGpuCurrent) {
  gpusim::settings().devices = 4;
  int current = 0;
  std::thread([&] {
    cudaSetDevice(2);
    components(open(on("cuda:1")));
    cudaGetDevice(&current);
  }).join();
  EXPECT_EQ(current, 2);
}

TEST_F(Device, CopiesThroughPinnedMemoryAndWaitsOnlyToReuseIt) {
  begin();
  gpusim::counts().largest_pageable_copy = 0;
  for (auto [count, waits] : {std::pair(1U, 1U), {1'000'001, 1}, {5'000'001, 4}}) {
    std::vector<uint32_t> sent(count);
    std::iota(sent.begin(), sent.end(), count);
    std::vector<uint32_t> host = sent;
    uint64_t bytes = count * sizeof(uint32_t);
    void *block = gmr_device_allocate(device, bytes);
    uint64_t waited = gpusim::counts().synchronisations;
    ASSERT_TRUE(device->backend->upload(device, block, host.data(), bytes));
    host.assign(count, 0);
    ASSERT_TRUE(device->backend->download(device, host.data(), block, bytes));
    ASSERT_TRUE(device->backend->wait(device));
    EXPECT_TRUE(host == sent);
    EXPECT_EQ(gpusim::counts().synchronisations - waited, waits);
    gmr_device_release(device, block, bytes);
  }
  EXPECT_EQ(gpusim::counts().largest_pageable_copy, 0U);
}

TEST_F(Device, DeliversManySmallDownloads) {
  begin();
  std::vector<char> sent(100);
  std::vector<char> heard(100);
  std::iota(sent.begin(), sent.end(), 1);
  auto *block = static_cast<char *>(gmr_device_allocate(device, 100));
  ASSERT_TRUE(device->backend->upload(device, block, sent.data(), 100));
  for (int i = 0; i < 100; i++) {
    ASSERT_TRUE(device->backend->download(device, &heard[i], block + i, 1));
  }
  ASSERT_TRUE(device->backend->wait(device));
  EXPECT_EQ(heard, sent);
  gmr_device_release(device, block, 100);
}

TEST_F(Device, FillsItemsOfEachSize) {
  constexpr uint64_t BYTES = 40;
  begin();
  void *block = gmr_device_allocate(device, BYTES);
  for (uint32_t size : {1, 4, 8}) {
    for (uint64_t word : {uint64_t(1), uint64_t(0), UINT64_MAX >> (64 - 8 * size), uint64_t(7)}) {
      std::vector<char> expected(BYTES);
      std::vector<char> heard(BYTES);
      for (uint64_t at = 0; at < BYTES; at += size) memcpy(&expected[at], &word, size);
      ASSERT_TRUE(device->backend->fill(device, block, BYTES / size, size, word) &&
                  device->backend->download(device, heard.data(), block, BYTES) &&
                  device->backend->wait(device));
      EXPECT_EQ(heard, expected) << word << " in " << size << " bytes";
    }
  }
  gmr_device_release(device, block, BYTES);
}

TEST_F(Device, ReservesOnlyWhatAJobUses) {
  Context context = open(on("cuda"));
  uint64_t peak = gmr_result_report(components(context).get())->peak_memory;
  EXPECT_LE(gpusim::reserved_memory(), peak + 4096);
}

TEST_F(Device, GivesMemoryBackAfterALargeJob) {
  gpusim::settings().memory = 16 << 20;
  begin();
  gmr_device_release(device, gmr_device_allocate(device, 12 << 20), 12 << 20);
  EXPECT_GE(gpusim::reserved_memory(), 12U << 20);
  ASSERT_TRUE(device->backend->end(device));
  EXPECT_LE(gpusim::reserved_memory(), 1U << 20);
}

TEST_F(Device, DividesItsMemoryAmongRanks) {
  gpusim::settings().memory = 64 << 20;
  begin(4);
  EXPECT_NEAR(device->limit, 15 << 20, 4096);
}

TEST_F(Device, StaysUsableWhenMemoryThatSeemedFreeIsRefused) {
  gpusim::settings().withheld = gpusim::settings().memory - (1 << 20);
  begin();
  EXPECT_EQ(gmr_device_allocate(device, 2 << 20), nullptr);
  EXPECT_EQ(gmr_thread_error()->status, GMR_ERROR_MEMORY);
  EXPECT_EQ(cudaPeekAtLastError(), cudaSuccess);  // where CUB would find it
  EXPECT_TRUE(device->backend->end(device));
  EXPECT_EQ(answer(components(open(on("cuda")))), answer(components(open(on("cpu")))));
}

TEST_F(Device, CountsThePageCacheAsFreeIfItIsIntegrated) {
  gpusim::settings().memory = 16 << 20;
  gpusim::settings().integrated = 1;
  begin();
  EXPECT_GT(device->limit, 8U << 20);
  EXPECT_LT(device->limit, 16U << 20);
}

TEST_F(Device, IsRefusedToAForkedChild) {
  Context context = open(on("cuda"));
  std::string expected = answer(components(context));
  auto is_refused = [](const std::function<void()> &work) {
    return testing::Value(
        work, testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("forked child")));
  };
  pid_t child = fork();
  if (child == 0) {
    uint64_t calls = gpusim::counts().calls;
    bool refused = is_refused([&] { components(context); }) && is_refused([] { open(on("cuda")); });
    context.reset();
    _exit(refused && gpusim::counts().calls == calls ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
  EXPECT_EQ(answer(components(context)), expected);
}

TEST_F(Device, IsKnownToBeMissingWithoutStartingCuda) {
  uint64_t calls = gpusim::counts().calls;
  EXPECT_TRUE(gmr_may_have_gpu());
  gpusim::settings().driver = 0;
  EXPECT_EQ(gmr_may_have_gpu(), gmr_has_nvidia_device());
  EXPECT_EQ(gpusim::counts().calls, calls);
}

}  // namespace
