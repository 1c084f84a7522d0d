#include "tests/simulator/memory.h"

#include <sys/mman.h>

#include <csignal>
#include <cstdlib>
#include <cstring>
#include <map>

#include "tests/simulator/gpusim.h"

namespace gpusim {
namespace {

constexpr uint64_t GAP = 4096;  // between blocks, so that an overrun lands in none

struct Heap {
  uint64_t base = 0;
  uint64_t next = 0;
  std::map<uint64_t, Allocation> live;
  std::map<uint64_t, uint64_t> freed;  // sizes, by address
  struct sigaction before = {};
};

Heap &heap() {
  static auto *only = new Heap;
  return *only;
}

void on_bad_access(int, siginfo_t *signal, void *) {
  if (is_device_address(reinterpret_cast<uint64_t>(signal->si_addr))) {
    bad_address("the host touched device memory");
  }
  sigaction(SIGSEGV, &heap().before, nullptr);  // the access is made again, and goes there
}

void reserve_range(Heap &all) {
  void *range = mmap(nullptr, 2 * DEVICE_RANGE, PROT_NONE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (range == MAP_FAILED) fault("cannot reserve addresses for device memory");
  all.base = (reinterpret_cast<uint64_t>(range) / DEVICE_RANGE + 1) * DEVICE_RANGE;
  all.next = all.base + GAP;
  struct sigaction action = {};
  action.sa_sigaction = on_bad_access;
  action.sa_flags = SA_SIGINFO;
  sigaction(SIGSEGV, &action, &all.before);
}

}  // namespace

Allocation allocate(uint64_t size) {
  Heap &all = heap();
  if (!all.base) reserve_range(all);
  uint64_t padded = (size / SECTOR + 1) * SECTOR;
  Allocation made = {all.next, size, new uint8_t[padded],
                     static_cast<uint32_t *>(std::calloc(padded, 1))};
  if (!made.heat) fault("the host is out of memory");
  all.next += (size + 2 * GAP - 1) / GAP * GAP;
  if (all.next > all.base + DEVICE_RANGE) fault("device addresses have run out");
  std::memset(made.bytes, POISON, padded);
  return all.live[made.address] = made;
}

void release(uint64_t address) {
  Allocation block = heap().live.at(address);
  delete[] block.bytes;
  std::free(block.heat);
  heap().live.erase(address);
  heap().freed[address] = block.size;
}

bool is_device_address(uint64_t address) {
  return heap().base && address - heap().base < DEVICE_RANGE;
}

Allocation find_allocation(uint64_t address, uint64_t count, const std::string &who) {
  const Heap &all = heap();
  if (!is_device_address(address)) bad_address(who + " touched host memory, or a null pointer");
  auto block = all.live.upper_bound(address);
  if (block != all.live.begin() && (--block)->second.holds(address, count)) return block->second;
  auto freed = all.freed.upper_bound(address);
  if (freed != all.freed.begin() && (--freed, address - freed->first < freed->second)) {
    bad_address(who + " used device memory after it was freed");
  }
  bad_address(who + " went out of bounds in device memory");
}

uint8_t *device_bytes(const void *address, uint64_t count, const std::string &who) {
  auto start = reinterpret_cast<uint64_t>(address);
  Allocation block = find_allocation(start, count, who);
  return block.bytes + (start - block.address);
}

}  // namespace gpusim
