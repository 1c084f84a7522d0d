#include "tests/simulator/ptx.h"

#include <algorithm>
#include <cstring>
#include <sstream>

#include "tests/simulator/gpusim.h"
#include "tests/simulator/memory.h"

namespace gpusim {
namespace {

using Symbols = std::map<std::string, uint64_t>;

class Tokens {
 public:
  explicit Tokens(std::string_view text) : text_(text) {}

  // A name, a number or one mark. It is empty at the end.
  std::string_view peek() {
    for (;;) {
      while (at_ < text_.size() && std::isspace(text_[at_])) at_++;
      if (text_.substr(at_, 2) != "//") break;
      at_ = std::min(text_.find('\n', at_), text_.size());
    }
    size_t end = at_;
    while (end < text_.size() && (std::isalnum(text_[end]) || std::strchr("_$%.", text_[end]))) {
      end++;
    }
    return text_.substr(at_, std::max<size_t>(end - at_, 1));
  }

  std::string take() {
    std::string token(peek());
    at_ += token.size();
    return token;
  }

  bool accept(std::string_view token) { return peek() == token && !take().empty(); }

  void skip_past(std::string_view token) {
    while (!accept(token)) {
      if (take().empty()) fault("the PTX ends early");
    }
  }

  // Floating-point constants are written as their bits, after 0f or 0d.
  uint64_t number() {
    bool negative = accept("-");
    std::string token = take();
    if (!std::isdigit(token[0])) fault("unknown PTX operand " + token);
    bool bits = token.size() > 2 && std::strchr("fFdD", token[1]);
    uint64_t value =
        bits ? std::stoull(token.substr(2), nullptr, 16) : std::stoull(token, nullptr, 0);
    return negative ? 0 - value : value;
  }

  size_t position() const { return at_; }

 private:
  std::string_view text_;
  size_t at_ = 0;
};

Type type_named(const std::string &word) {
  if (word == "pred") return {'p', 1, 1, 0};
  if (word.size() < 2 || !std::strchr("busf", word[0]) || !std::isdigit(word[1])) return {};
  int bits = std::stoi(word.substr(1));
  if (bits > 64 || (word[0] == 'f' && bits < 32)) fault("unknown PTX type " + word);
  return {word[0], bits, ~0ULL >> (64 - bits), word[0] == 's' ? 1ULL << (bits - 1) : 0};
}

struct Variable {
  std::string name;
  uint64_t alignment = 1;
  uint64_t item_size = 1;
  uint64_t size = 0;
};

// Reads what follows a state space, such as ".align 8 .b8 name[48]".
Variable read_variable(Tokens &tokens) {
  Variable variable;
  while ((variable.name = tokens.take())[0] == '.') {
    if (variable.name == ".align") variable.alignment = tokens.number();
    if (int bits = type_named(variable.name.substr(1)).bits) variable.item_size = bits / 8;
  }
  variable.alignment = std::max(variable.alignment, variable.item_size);
  variable.size = variable.item_size;
  if (tokens.accept("[")) {
    variable.size *= tokens.number();
    tokens.skip_past("]");
  }
  return variable;
}

uint64_t read_global(Tokens &tokens, const Variable &variable) {
  Allocation block = allocate(variable.size);
  std::memset(block.bytes, 0, block.size);
  if (!tokens.accept("=")) return block.address;
  tokens.accept("{");
  uint8_t *at = block.bytes;
  do {
    uint64_t item = tokens.number();
    at = static_cast<uint8_t *>(mempcpy(at, &item, variable.item_size));
  } while (tokens.accept(","));
  tokens.accept("}");
  return block.address;
}

class KernelParser {
 public:
  KernelParser(std::string_view text, Symbols globals)
      : tokens_(text), symbols_(std::move(globals)) {}

  Kernel parse() {
    read_head();
    while (!scopes_.empty()) read_statement();
    for (const auto &[at, label] : branches_) kernel_.code[at].offset = labels_.at(label);
    return std::move(kernel_);
  }

 private:
  Parameter place(uint64_t &used) {
    Variable variable = read_variable(tokens_);
    uint64_t offset = (used + variable.alignment - 1) / variable.alignment * variable.alignment;
    symbols_[variable.name] = offset;
    used = offset + variable.size;
    return {offset, variable.size};
  }

  void read_head() {
    kernel_.name = tokens_.take();
    for (std::string token; (token = tokens_.take()) != "{";) {
      if (token == ".param") kernel_.parameters.push_back(place(kernel_.parameter_bytes));
      if (token == ".maxntid") kernel_.most_threads = tokens_.number();
    }
    scopes_.push_back({{"%tid.x", TID},
                       {"%ntid.x", NTID},
                       {"%ctaid.x", CTAID},
                       {"%nctaid.x", NCTAID},
                       {"%laneid", LANEID},
                       {"%lanemask_lt", MASK_LT},
                       {"%lanemask_le", MASK_LE},
                       {"%lanemask_gt", MASK_GT},
                       {"%lanemask_ge", MASK_GE},
                       {"_", kernel_.registers++}});
    for (const char *axis : {".y", ".z"}) {  // launches have one dimension
      symbols_[std::string("%tid") + axis] = symbols_[std::string("%ctaid") + axis] = 0;
      symbols_[std::string("%ntid") + axis] = symbols_[std::string("%nctaid") + axis] = 1;
    }
  }

  void declare_registers() {
    tokens_.take();
    do {
      std::string name = tokens_.take();
      if (!tokens_.accept("<")) {
        scopes_.back()[name] = kernel_.registers++;
        continue;
      }
      for (uint64_t count = tokens_.number(); count-- > 0;) {
        scopes_.back()[name + std::to_string(count)] = kernel_.registers++;
      }
      tokens_.skip_past(">");
    } while (tokens_.accept(","));
  }

  void read_statement() {
    std::string token = tokens_.take();
    if (token == "{") {
      scopes_.emplace_back();
    } else if (token == "}") {
      scopes_.pop_back();
    } else if (token == ".reg") {
      declare_registers();
    } else if (token == ".shared" || token == ".local") {
      place(token == ".shared" ? kernel_.shared_bytes : kernel_.local_bytes);
    } else if (token == ".pragma") {
      tokens_.skip_past(";");
    } else if (tokens_.accept(":")) {
      labels_[token] = static_cast<int64_t>(kernel_.code.size());
    } else if (token != ";") {
      read_instruction(token);
    }
  }

  Operand constant(uint64_t value) {
    auto [known, fresh] = constants_.emplace(value, kernel_.constants.size());
    if (fresh) kernel_.constants.emplace_back().fill(value);
    return {known->second, true};
  }

  Operand read_operand() {
    bool negated = tokens_.accept("!");
    std::string name(tokens_.peek());
    for (auto scope = scopes_.rbegin(); scope != scopes_.rend(); ++scope) {
      auto found = scope->find(name);
      if (found != scope->end() && tokens_.accept(name)) return {found->second, false, negated};
    }
    return constant(symbols_.count(name) ? symbols_[tokens_.take()] : tokens_.number());
  }

  void read_operands(Instruction &op) {
    while (!tokens_.accept(";")) {
      if (tokens_.accept("{")) {
        op.packs = !op.operands.empty();
      } else if (tokens_.accept("+")) {
        op.offset = static_cast<int64_t>(tokens_.number());
      } else if (std::strchr("[]},|", tokens_.peek().at(0))) {
        tokens_.take();
      } else if (op.flow == Flow::BRANCH) {
        branches_[kernel_.code.size()] = tokens_.take();
      } else {
        op.operands.push_back(read_operand());
      }
    }
  }

  void read_instruction(const std::string &first) {
    Instruction op;
    op.guarded = first == "@";
    if (op.guarded) op.guard = read_operand();
    op.name = op.guarded ? tokens_.take() : first;
    std::istringstream words(op.name);
    for (std::string word; std::getline(words, word, '.'); op.words.push_back(word)) {
      if (!type_named(word).kind) continue;
      op.source_type = type_named(word);
      if (!op.type.kind) op.type = op.source_type;
    }
    decode(op);
    read_operands(op);
    kernel_.code.push_back(std::move(op));
  }

  Tokens tokens_;
  Symbols symbols_;
  Kernel kernel_;
  std::vector<std::map<std::string, uint32_t>> scopes_;
  std::map<uint64_t, uint32_t> constants_;
  std::map<std::string, int64_t> labels_;
  std::map<size_t, std::string> branches_;
};

template <typename Number>
Number number_at(const char *at) {
  Number number = 0;
  std::memcpy(&number, at, sizeof number);
  return number;
}

}  // namespace

bool Instruction::has(std::string_view word) const {
  return std::find(words.begin(), words.end(), word) != words.end();
}

// After a 16-byte header come images, each with its kind, its header's size and its own size.
uint64_t Module::size_of(const void *fat_binary) {
  constexpr uint32_t MAGIC = 0xBA55ED50;
  const char *at = static_cast<const char *>(fat_binary);
  if (number_at<uint32_t>(at) != MAGIC) fault("an image is no fat binary");
  return 16 + number_at<uint64_t>(at + 8);
}

Module::Module(const void *fat_binary) {
  constexpr uint16_t PTX = 1;
  const char *at = static_cast<const char *>(fat_binary);
  const char *end = at + size_of(fat_binary);
  for (at += 16; at < end && text_.empty();) {
    const char *image = at + number_at<uint32_t>(at + 4);
    auto size = number_at<uint64_t>(at + 8);
    if (number_at<uint16_t>(at) == PTX) text_.assign(image, strnlen(image, size));
    at = image + size;
  }
  if (text_.find(".target sm_75") == std::string::npos) {
    fault("an image has no PTX for sm_75; compile with -arch=sm_75 --no-compress");
  }
}

const Kernel *Module::kernel(const std::string &name) {
  Tokens tokens(text_);
  for (std::string token; !scanned_ && !(token = tokens.take()).empty();) {
    if (token == ".entry") entries_[std::string(tokens.peek())] = tokens.position();
    if (token != ".global" && token != ".const") continue;
    Variable variable = read_variable(tokens);
    globals_[variable.name] = read_global(tokens, variable);
  }
  scanned_ = true;
  if (!entries_.count(name)) return nullptr;
  if (!kernels_.count(name)) {
    kernels_[name] = KernelParser(std::string_view(text_).substr(entries_[name]), globals_).parse();
  }
  return &kernels_[name];
}

}  // namespace gpusim
