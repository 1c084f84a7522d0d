// Instructions that the lanes of a warp do together. Their last operand says which lanes take part.
#include "tests/simulator/gpusim.h"
#include "tests/simulator/warp.h"

namespace gpusim {
namespace {

uint32_t members(const Warp &warp, const Instruction &op, uint32_t lanes, int lane) {
  return warp.in(op.operands.back())[lane] & lanes;
}

// d[|p], a, b, c, members. A lane that is not taking part gives poison.
void shuffle(Warp &warp, const Instruction &op, uint32_t lanes) {
  const Operand *sources = &op.operands[op.operands.size() - 4];
  const Row values = warp.in(sources[0]);
  for_lanes(lanes, [&](int lane) {
    int step = static_cast<int>(warp.in(sources[1])[lane] & 31);
    int clamp = static_cast<int>(warp.in(sources[2])[lane] & 31);
    int segment = static_cast<int>(warp.in(sources[2])[lane] >> 8 & 31);
    int bound = (lane & segment) | (clamp & ~segment);
    int from = op.mode == 'u'   ? lane - step
               : op.mode == 'd' ? lane + step
               : op.mode == 'b' ? lane ^ step
                                : (lane & segment) | (step & ~segment);
    bool valid = op.mode == 'u' ? from >= bound : from <= bound;
    if (!valid) from = lane;
    bool present = members(warp, op, lanes, lane) >> from & 1;
    warp.out(op.operands[0])[lane] = present ? values[from] : POISON * 0x01010101U;
    if (op.operands.size() == 6) warp.out(op.operands[1])[lane] = valid;
  });
}

enum Vote { BALLOT, ANY, ALL };

void vote(Warp &warp, const Instruction &op, uint32_t lanes) {
  uint32_t ayes = warp.truths(op.operands[1]);
  for_lanes(lanes, [&](int lane) {
    uint32_t voters = members(warp, op, lanes, lane);
    const uint32_t results[] = {ayes & voters, (ayes & voters) != 0, (ayes & voters) == voters};
    warp.out(op.operands[0])[lane] = results[op.mode];
  });
}

void match(Warp &warp, const Instruction &op, uint32_t lanes) {
  const Row values = warp.in(op.operands[1]);
  for_lanes(lanes, [&](int lane) {
    uint32_t equal = 0;
    for (int other = 0; other < LANES; other++) {
      equal |= static_cast<uint32_t>(!((values[other] ^ values[lane]) & op.type.mask)) << other;
    }
    warp.out(op.operands[0])[lane] = equal & members(warp, op, lanes, lane);
  });
}

void list_active(Warp &warp, const Instruction &op, uint32_t lanes) {
  for_lanes(lanes, [&](int lane) { warp.out(op.operands[0])[lane] = lanes; });
}

void do_nothing(Warp &, const Instruction &, uint32_t) {}

}  // namespace

Action decode_collective(Instruction &op) {
  const std::string &name = op.words[0];
  if (name == "activemask") return list_active;
  if (name == "membar" || name == "fence" || name == "nanosleep") return do_nothing;
  op.flow = name == "bra"                                           ? Flow::BRANCH
            : name == "ret" || name == "exit"                       ? Flow::EXIT
            : op.name == "bar.sync" || op.name == "bar.red.or.pred" ? Flow::BARRIER
                                                                    : Flow::WARP_SYNC;
  if (op.flow != Flow::WARP_SYNC || op.name == "bar.warp.sync") return do_nothing;
  if (!op.has("sync")) return nullptr;
  if (name == "match") return op.has("any") ? match : nullptr;
  op.mode = op.has("any") ? ANY : op.has("all") ? ALL : BALLOT;
  if (name == "shfl") op.mode = static_cast<unsigned char>(op.words[2][0]);
  return name == "shfl" ? shuffle : name == "vote" && !op.has("uni") ? vote : nullptr;
}

void decode(Instruction &op) {
  op.action = decode_arithmetic(op);
  if (!op.action) op.action = decode_access(op);
  if (!op.action) op.action = decode_collective(op);
  if (!op.action) fault("unknown PTX instruction " + op.name);
}

}  // namespace gpusim
