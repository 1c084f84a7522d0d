// The simulator runs CUB's device-wide algorithms as the standard library would.
#include <gmock/gmock.h>

#include <algorithm>
#include <cub/device/device_radix_sort.cuh>
#include <cub/device/device_reduce.cuh>
#include <cub/device/device_scan.cuh>
#include <cub/device/device_select.cuh>
#include <numeric>
#include <random>

namespace {

using Words = std::vector<uint32_t>;

class Array {
 public:
  explicit Array(const Words &words) {
    cudaMallocAsync(&data, words.size() * sizeof *data, nullptr);
    cudaMemcpyAsync(data, words.data(), words.size() * sizeof *data, cudaMemcpyHostToDevice);
  }
  Array(const Array &) = delete;
  ~Array() { cudaFreeAsync(data, nullptr); }

  Words first(size_t count) const {
    Words words(count);
    cudaMemcpyAsync(words.data(), data, count * sizeof *data, cudaMemcpyDeviceToHost);
    cudaStreamSynchronize(nullptr);
    return words;
  }

  uint32_t *data = nullptr;
};

template <typename Algorithm>
void run(Algorithm algorithm) {
  size_t bytes = 0;
  ASSERT_EQ(algorithm(nullptr, bytes), cudaSuccess);
  Array scratch(Words(bytes / 4 + 1, 0xDEADBEEF));
  ASSERT_EQ(algorithm(scratch.data, bytes), cudaSuccess);
}

class Cub : public testing::TestWithParam<int> {
 protected:
  Words random_words(uint32_t limit) {
    Words words(count);
    for (uint32_t &word : words) word = random() % limit;
    return words;
  }

  const int count = GetParam();
  std::mt19937 random{1};
  Words keys = random_words(5000);
  Words values = random_words(1000);
  Array keys_in{keys}, values_in{values}, keys_out{Words(count)}, values_out{Words(count)},
      found{Words(1)};
};

TEST_P(Cub, SortsAndReducesByKey) {
  run([&](void *scratch, size_t &bytes) {
    return cub::DeviceRadixSort::SortPairs(scratch, bytes, keys_in.data, keys_out.data,
                                           values_in.data, values_out.data, count);
  });
  std::multimap<uint32_t, uint32_t> sorted;
  for (int i = 0; i < count; i++) sorted.emplace(keys[i], values[i]);
  Words sums;
  keys.clear();
  values.clear();
  for (auto [key, value] : sorted) {
    if (keys.empty() || keys.back() != key) sums.push_back(0);
    sums.back() += value;
    keys.push_back(key);
    values.push_back(value);
  }
  ASSERT_EQ(keys_out.first(count), keys);
  ASSERT_EQ(values_out.first(count), values);
  run([&](void *scratch, size_t &bytes) {
    return cub::DeviceReduce::ReduceByKey(scratch, bytes, keys_out.data, keys_in.data,
                                          values_out.data, values_in.data, found.data,
                                          cuda::std::plus<>(), count);
  });
  EXPECT_EQ(values_in.first(found.first(1)[0]), sums);
}

TEST_P(Cub, Scans) {
  run([&](void *scratch, size_t &bytes) {
    return cub::DeviceScan::ExclusiveSum(scratch, bytes, values_in.data, values_out.data, count);
  });
  Words sums(count);
  std::exclusive_scan(values.begin(), values.end(), sums.begin(), 0U);
  EXPECT_EQ(values_out.first(count), sums);
}

struct IsOdd {
  __host__ __device__ bool operator()(uint32_t word) const { return word % 2; }
};

TEST_P(Cub, Selects) {
  run([&](void *scratch, size_t &bytes) {
    return cub::DeviceSelect::If(scratch, bytes, keys_in.data, keys_out.data, found.data, count,
                                 IsOdd());
  });
  Words odd;
  std::copy_if(keys.begin(), keys.end(), std::back_inserter(odd), IsOdd());
  EXPECT_EQ(keys_out.first(found.first(1)[0]), odd);
}

INSTANTIATE_TEST_SUITE_P(Sizes, Cub, testing::Values(7, 1000, 60001));

}  // namespace
