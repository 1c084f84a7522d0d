// Loads, stores and atomics. Every access is checked, and those to global memory are counted.
#include <algorithm>

#include "tests/simulator/gpusim.h"
#include "tests/simulator/warp.h"

namespace gpusim {
namespace {

// A generic address has its space in its top byte, unless that is global memory.
constexpr int SPACE_SHIFT = 56;
constexpr uint64_t SECTOR = 32;

// The bytes of one instruction's lanes.
class Access {
 public:
  Access(Warp &warp, const Instruction &op, Operand base, uint64_t size)
      : warp_(warp), op_(op), bases_(warp.in(base)), size_(size) {}

  ~Access() {
    std::sort(sectors_.begin(), sectors_.begin() + count_);
    counts().sectors += std::unique(sectors_.begin(), sectors_.begin() + count_) - sectors_.begin();
  }

  uint8_t *bytes(int lane) {
    uint64_t address = bases_[lane] + op_.offset;
    Space space = op_.space;
    if (space == Space::GENERIC) space = static_cast<Space>(address >> SPACE_SHIFT);
    if (address & (size_ - 1)) fault(who() + " made a misaligned access");
    if (space == Space::SHARED) return within(*warp_.shared, 0, 1, address, "shared");
    if (space == Space::LOCAL) return within(warp_.local, lane, LANES, address, "local");
    if (space == Space::PARAM) return within(warp_.launch->parameters, 0, 1, address, "parameter");
    Allocation &block = warp_.recent;
    if (!block.holds(address, size_)) block = find_allocation(address, size_, name());
    if (!count_ || sectors_[count_ - 1] != address / SECTOR) sectors_[count_++] = address / SECTOR;
    return block.bytes + (address - block.address);
  }

 private:
  const std::string &name() const { return warp_.launch->kernel->name; }
  std::string who() const { return name() + ", at " + op_.name + ","; }

  uint8_t *within(std::vector<uint8_t> &memory, int part, int parts, uint64_t address,
                  const char *kind) const {
    uint64_t size = memory.size() / parts;
    address &= 0xFFFFFFFF;
    if (address + size_ > size) fault(who() + " went out of bounds in " + kind + " memory");
    return &memory[part * size + address];
  }

  Warp &warp_;
  const Instruction &op_;
  const Row bases_;
  uint64_t size_;
  Row sectors_;
  int count_ = 0;
};

template <typename Word>
void load(Warp &warp, const Instruction &op, uint32_t lanes) {
  size_t count = op.operands.size() - 1;
  Access access(warp, op, op.operands.back(), count * sizeof(Word));
  for_lanes(lanes, [&](int lane) {
    const auto *words = reinterpret_cast<const Word *>(access.bytes(lane));
    for (size_t i = 0; i < count; i++) warp.out(op.operands[i])[lane] = op.type.extend(words[i]);
  });
}

template <typename Word>
void store(Warp &warp, const Instruction &op, uint32_t lanes) {
  size_t count = op.operands.size() - 1;
  Access access(warp, op, op.operands[0], count * sizeof(Word));
  for_lanes(lanes, [&](int lane) {
    auto *words = reinterpret_cast<Word *>(access.bytes(lane));
    for (size_t i = 0; i < count; i++) words[i] = warp.in(op.operands[i + 1])[lane];
  });
}

enum Atomic { ADD, OR, AND, MIN, MAX, CAS, ATOMICS };

template <typename Word>
void atomic(Warp &warp, const Instruction &op, uint32_t lanes) {
  Access access(warp, op, op.operands[1], sizeof(Word));
  if (op.space != Space::SHARED) counts().atomics += __builtin_popcount(lanes);
  for_lanes(lanes, [&](int lane) {
    auto &word = *reinterpret_cast<Word *>(access.bytes(lane));
    Word held = word;
    Word given = warp.in(op.operands[2])[lane];
    Word last = warp.in(op.operands.back())[lane];
    bool lower = (given ^ op.type.sign) < (held ^ op.type.sign);
    const Word results[ATOMICS] = {Word(held + given),   Word(held | given),
                                   Word(held & given),   lower ? given : held,
                                   lower ? held : given, held == given ? last : held};
    word = results[op.mode];
    warp.out(op.operands[0])[lane] = held;
  });
}

void convert_address(Warp &warp, const Instruction &op, uint32_t lanes) {
  uint64_t tag = op.space == Space::GLOBAL ? 0 : static_cast<uint64_t>(op.space) << SPACE_SHIFT;
  for_lanes(lanes, [&](int lane) {
    warp.out(op.operands[0])[lane] = (warp.in(op.operands[1])[lane] + op.offset) ^ tag;
  });
}

template <typename Word>
Action decode_sized(Instruction &op) {
  if (op.words[0] == "ld") return load<Word>;
  if (op.words[0] == "st") return store<Word>;
  static const char *const names[ATOMICS] = {"add", "or", "and", "min", "max", "cas"};
  while (op.mode < ATOMICS && !op.has(names[op.mode])) op.mode++;
  return op.mode < ATOMICS && op.type.kind != 'f' ? atomic<Word> : nullptr;
}

}  // namespace

Action decode_access(Instruction &op) {
  op.space = op.has("global") || op.has("const") ? Space::GLOBAL
             : op.has("shared")                  ? Space::SHARED
             : op.has("local")                   ? Space::LOCAL
             : op.has("param")                   ? Space::PARAM
                                                 : Space::GENERIC;
  if (op.words[0] == "cvta") return convert_address;
  if (op.words[0] != "ld" && op.words[0] != "st" && op.words[0] != "atom") return nullptr;
  if (op.space != Space::PARAM && op.space != Space::LOCAL) op.flow = Flow::MEMORY;
  return op.type.bits == 8    ? decode_sized<uint8_t>(op)
         : op.type.bits == 16 ? decode_sized<uint16_t>(op)
         : op.type.bits == 32 ? decode_sized<uint32_t>(op)
                              : decode_sized<uint64_t>(op);
}

}  // namespace gpusim
