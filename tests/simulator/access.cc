// Loads, stores and atomics. Every access is checked, and those to global memory are counted.
#include <algorithm>

#include "tests/simulator/gpusim.h"
#include "tests/simulator/warp.h"

namespace gpusim {
namespace {

// A generic address has its space in its top byte, unless that is global memory.
constexpr int SPACE_SHIFT = 56;

// A warp that makes this many stale loads, and meets nothing new, will never stop.
constexpr uint32_t LONGEST_SPIN = 20000;

// The bytes of one instruction's lanes.
class Access {
 public:
  Access(Warp &warp, const Instruction &op, Operand base, uint64_t size, Space space)
      : warp_(warp),
        op_(op),
        bases_(warp.in(base)),
        offset_(base.offset),
        size_(size),
        space_(space) {}
  Access(Warp &warp, const Instruction &op, Operand base, uint64_t size)
      : Access(warp, op, base, size, op.space) {}

  ~Access() {
    std::sort(sectors_.begin(), sectors_.begin() + sector_count_);
    warp_.launch->counts.sectors +=
        std::unique(sectors_.begin(), sectors_.begin() + sector_count_) - sectors_.begin();
    if (op_.acquires && warp_.cache) warp_.cache->invalidate();
    if (was_stale_ && ++warp_.stale_loads > LONGEST_SPIN) {
      fault(who() + " spins for ever on a stale value in its cache");
    }
  }

  // What memory holds.
  uint8_t *bytes(int lane) {
    uint64_t address = bases_[lane] + offset_;
    Space space = space_ == Space::GENERIC ? static_cast<Space>(address >> SPACE_SHIFT) : space_;
    global_ = 0;
    if (address & (size_ - 1)) fault(who() + " made a misaligned access");
    if (space == Space::SHARED) return within(*warp_.shared, 0, 1, address, "shared");
    if (space == Space::LOCAL) return within(warp_.local, lane, LANES, address, "local");
    if (space == Space::PARAM) return within(warp_.launch->parameters, 0, 1, address, "parameter");
    Allocation &block = warp_.recent;
    if (!block.holds(address, size_)) block = find_allocation(address, size_, name());
    if (!sector_count_ || sectors_[sector_count_ - 1] != address / SECTOR) {
      sectors_[sector_count_++] = address / SECTOR;
    }
    global_ = address;
    return block.bytes + (address - block.address);
  }

  // What a load sees. Lanes that read one address past the cache do so together.
  const uint8_t *read(int lane) {
    const uint8_t *current = bytes(lane);
    if (!global_) return current;
    if (op_.uncached) {
      uint64_t *end = heated_.data() + heated_count_;
      if (std::find(heated_.data(), end, global_) != end) return current;
      heated_[heated_count_++] = global_;
      heat();
    } else if (warp_.cache) {
      if (const uint8_t *cached = warp_.cache->find(global_)) {
        was_stale_ = was_stale_ || std::memcmp(cached, current, size_) != 0;
        return cached;
      }
      warp_.cache->fill(global_, current);
      warp_.stale_loads = 0;
    }
    return current;
  }

  // These two are about the lane that bytes() was last asked for. A block sees its own writes.
  void note_written(const void *current) {
    uint8_t *cached = global_ && warp_.cache ? warp_.cache->find(global_) : nullptr;
    if (cached) std::memcpy(cached, current, size_);
  }

  void note_atomic() {
    if (!global_) return;
    warp_.launch->counts.atomics++;
    heat();
  }

 private:
  const std::string &name() const { return warp_.launch->kernel->name; }
  std::string who() const { return name() + ", at " + op_.name + ","; }

  void heat() {
    uint64_t &hottest = warp_.launch->counts.hottest_address;
    hottest = std::max<uint64_t>(hottest, ++warp_.recent.heat_at(global_));
  }

  uint8_t *within(std::vector<uint8_t> &memory, int part, int parts, uint64_t address,
                  const char *kind) const {
    uint64_t size = memory.size() / parts;
    address &= 0xFFFFFFFF;
    if (address + size_ > size) {
      bad_address(who() + " went out of bounds in " + kind + " memory");
    }
    return &memory[part * size + address];
  }

  Warp &warp_;
  const Instruction &op_;
  const Row bases_;
  int64_t offset_;
  uint64_t size_;
  Space space_;
  uint64_t global_ = 0;  // the last lane's address, if that was in global memory
  Row sectors_;
  int sector_count_ = 0;
  Row heated_;
  int heated_count_ = 0;
  bool was_stale_ = false;
};

size_t vector_length(const Instruction &op) {
  return op.has("v2") ? 2 : op.has("v4") ? 4 : 1;
}

// The mode of a load or a store is its vector's length.
template <typename Word>
void load(Warp &warp, const Instruction &op, uint32_t lanes) {
  Access access(warp, op, op.operands[op.mode], op.mode * sizeof(Word));
  for_lanes(lanes, [&](int lane) {
    const auto *words = reinterpret_cast<const Word *>(access.read(lane));
    for (int i = 0; i < op.mode; i++) warp.out(op.operands[i])[lane] = op.type.extend(words[i]);
  });
}

template <typename Word>
void store(Warp &warp, const Instruction &op, uint32_t lanes) {
  Access access(warp, op, op.operands[0], op.mode * sizeof(Word));
  for_lanes(lanes, [&](int lane) {
    auto *words = reinterpret_cast<Word *>(access.bytes(lane));
    for (int i = 0; i < op.mode; i++) words[i] = warp.in(op.operands[i + 1])[lane];
    access.note_written(words);
  });
}

// to, from, size[, the bytes that are read]. The rest are zero. It is done at once.
void copy_to_shared(Warp &warp, const Instruction &op, uint32_t lanes) {
  uint64_t size = warp.in(op.operands[2])[0];
  Access to(warp, op, op.operands[0], size, Space::SHARED);
  Access from(warp, op, op.operands[1], size, Space::GLOBAL);
  for_lanes(lanes, [&](int lane) {
    auto taken = static_cast<uint32_t>(warp.in(op.operands.back())[lane]);
    void *cell = std::memset(to.bytes(lane), 0, size);
    if (taken) std::memcpy(cell, from.bytes(lane), taken);
  });
}

template <typename Word>
Word add_reals(Word a, Word b) {
  std::conditional_t<sizeof(Word) == 8, double, float> reals[2] = {};
  std::memcpy(&reals[0], &a, sizeof a);
  std::memcpy(&reals[1], &b, sizeof b);
  reals[0] += reals[1];
  std::memcpy(&a, &reals[0], sizeof a);
  return a;
}

// [held,] address, given[, swapped in]. `red` is `atom` without the first.
template <typename Word>
void atomic(Warp &warp, const Instruction &op, uint32_t lanes) {
  bool returns = op.words[0][0] == 'a';
  Access access(warp, op, op.operands[returns], sizeof(Word));
  for_lanes(lanes, [&](int lane) {
    auto &word = *reinterpret_cast<Word *>(access.bytes(lane));
    Word held = word;
    Word given = warp.in(op.operands[returns + 1])[lane];
    if (op.mode == CAS) {
      word = held == given ? warp.in(op.operands[3])[lane] : held;
    } else {
      word = op.type.kind == 'f' ? add_reals(held, given) : reduce(op, held, given);
    }
    access.note_atomic();
    if (word != held) access.note_written(&word);
    if (returns) warp.out(op.operands[0])[lane] = held;
  });
}

uint64_t tag_of(Space space) {
  return space == Space::GLOBAL ? 0 : static_cast<uint64_t>(space) << SPACE_SHIFT;
}

void convert_address(Warp &warp, const Instruction &op, uint32_t lanes) {
  for_lanes(lanes, [&](int lane) {
    warp.out(op.operands[0])[lane] =
        (warp.in(op.operands[1])[lane] + op.operands[1].offset) ^ tag_of(op.space);
  });
}

void test_space(Warp &warp, const Instruction &op, uint32_t lanes) {
  for_lanes(lanes, [&](int lane) {
    warp.out(op.operands[0])[lane] =
        (warp.in(op.operands[1])[lane] ^ tag_of(op.space)) >> SPACE_SHIFT == 0;
  });
}

void fence(Warp &warp, const Instruction &op, uint32_t) {
  if (warp.cache && !op.has("cta")) warp.cache->invalidate();
}

template <typename Word>
Action decode_sized(Instruction &op) {
  if (op.words[0] == "atom" || op.words[0] == "red") {
    op.mode = reduction_of(op);
    bool known = op.mode != REDUCTIONS && (op.type.kind != 'f' || op.mode == ADD);
    return known && vector_length(op) == 1 ? atomic<Word> : nullptr;
  }
  op.mode = static_cast<int>(vector_length(op));
  return op.has("v8") ? nullptr : op.words[0] == "st" ? store<Word> : load<Word>;
}

}  // namespace

Reduction reduction_of(const Instruction &op) {
  static const char *const names[REDUCTIONS] = {"add", "or",  "and", "xor",  "min",
                                                "max", "inc", "dec", "exch", "cas"};
  int found = 0;
  while (found < REDUCTIONS && !op.has(names[found])) found++;
  return static_cast<Reduction>(found);
}

uint64_t reduce(const Instruction &op, uint64_t held, uint64_t given) {
  held &= op.type.mask;
  given &= op.type.mask;
  bool lower = (given ^ op.type.sign) < (held ^ op.type.sign);
  const uint64_t results[] = {held + given,
                              held | given,
                              held & given,
                              held ^ given,
                              lower ? given : held,
                              lower ? held : given,
                              held >= given ? 0 : held + 1,
                              held == 0 || held > given ? given : held - 1,
                              given};
  return results[op.mode];
}

Action decode_access(Instruction &op) {
  const std::string &name = op.words[0];
  op.space = op.has("global") || op.has("const")         ? Space::GLOBAL
             : op.has("shared") || op.has("shared::cta") ? Space::SHARED
             : op.has("local")                           ? Space::LOCAL
             : op.has("param")                           ? Space::PARAM
                                                         : Space::GENERIC;
  if (name == "cvta") return convert_address;
  if (name == "isspacep") return test_space;
  if (name == "membar" || name == "fence") return fence;
  bool copies = name == "cp" && (op.has("ca") || op.has("cg"));
  if (!copies && name != "ld" && name != "ldu" && name != "st" && name != "atom" && name != "red") {
    return nullptr;
  }
  if (op.space != Space::PARAM && op.space != Space::LOCAL) op.flow = Flow::MEMORY;
  if (copies) return op.has("L2::cache_hint") ? nullptr : copy_to_shared;
  bool in_block = op.has("cta");  // which its own cache keeps coherent
  op.acquires = !in_block && (op.has("acquire") || op.has("acq_rel"));
  op.uncached = op.acquires || op.has("volatile") || op.has("cg") || op.has("cv") ||
                (!in_block && op.has("relaxed"));
  return op.type.bits == 8    ? decode_sized<uint8_t>(op)
         : op.type.bits == 16 ? decode_sized<uint16_t>(op)
         : op.type.bits == 32 ? decode_sized<uint32_t>(op)
                              : decode_sized<uint64_t>(op);
}

}  // namespace gpusim
