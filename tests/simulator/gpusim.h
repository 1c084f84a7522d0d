// A stand-in for libcudart that interprets the PTX which nvcc embeds. This header is what tests see
// of it; docs/gpu.md says what it catches and what it cannot.
#ifndef GMR_TESTS_SIMULATOR_GPUSIM_H
#define GMR_TESTS_SIMULATOR_GPUSIM_H

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace gpusim {

// Each starts from the environment variable GPUSIM_ and its name in capitals.
struct Settings {
  uint64_t seed = 1;   // of the order in which warps and blocks take turns
  uint64_t stale = 1;  // whether a plain load may be served from its block's cache
  uint64_t memory = 4ULL << 30;
  uint64_t withheld = 0;    // of that, what is said to be free and is then refused
  uint64_t integrated = 0;  // if 1, nearly all of it is page cache, and is not said to be free
  uint64_t fail_call = 0;   // the runtime call, counting from 1, that fails
  uint64_t devices = 1;
  uint64_t busy = 0;  // a bit for each device that another process has to itself
  uint64_t architecture = 75;
  uint64_t driver = 99990;  // as cudaDriverGetVersion() gives it; 0: none
};

struct Counts {
  uint64_t calls = 0;
  uint64_t launches = 0;
  uint64_t synchronisations = 0;
  uint64_t allocations = 0;  // that the driver would see: a pool's growth, and pinned memory
  uint64_t bytes_copied = 0;
  uint64_t atomics = 0;       // on global memory
  uint64_t sectors = 0;       // of 32 bytes, counted once for each warp's access to global memory
  uint64_t instructions = 0;  // one for each thread
  uint64_t warp_instructions = 0;  // one for each group of lanes that issues it

  // These two are maxima, which a test may set to 0 before what it measures.
  uint64_t largest_pageable_copy = 0;
  uint64_t hottest_address = 0;  // each lane's atomics on it, and each warp's uncached reads
};

struct KernelCounts : Counts {
  double spread = 0;  // the most that one block's instructions were of its launch's mean
};

Settings &settings();
Counts &counts();

// By name, for every kernel that is linked in or has been launched.
std::map<std::string, KernelCounts> &kernel_counts();

// By the NVTX ranges that were open when the work was asked for, as "outer/inner", or "" for none.
// Work belongs to its innermost range alone. To start afresh, set each to {} but erase none.
std::map<std::string, Counts> &range_counts();

// A bit for each device on which a context has been opened.
uint64_t &contexts();

// The device memory that pools hold, whether or not it is in use.
uint64_t reserved_memory();

// What has been made and not released, such as "a stream". Any left at exit are a fault.
std::vector<std::string> leaks();

// What fresh memory holds.
constexpr uint8_t POISON = 0xA5;

// Reports a fault on standard error, and ends the process with this status.
constexpr int FAULT_STATUS = 70;
[[noreturn]] void fault(const std::string &message);

// The same for an address, which may be the mistake of a user's job.
[[noreturn]] void bad_address(const std::string &message);

}  // namespace gpusim

#endif
