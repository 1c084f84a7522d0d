#include "tests/simulator/gpusim.h"

#include <cstdio>
#include <cstdlib>

#include "tests/simulator/counts.h"

namespace gpusim {
namespace {

void read_setting(const char *name, uint64_t &setting) {
  const char *text = std::getenv(name);
  if (!text) return;
  char *end = nullptr;
  setting = std::strtoull(text, &end, 10);
  size_t unit = *end ? std::string("KMG").find(*end) : std::string::npos;
  if (unit != std::string::npos) setting <<= 10 * (unit + 1);
  if (end == text || end[unit != std::string::npos]) fault(std::string(name) + " takes a number");
}

// This runs after the program's own clean-up. So the simulator's state is never destroyed.
__attribute__((destructor)) void report_at_exit() {
  print_counts();
  if (!leaks().empty()) fault("leak of " + leaks().front());
}

}  // namespace

Settings &settings() {
  static Settings chosen = [] {
    Settings read;
    read_setting("GPUSIM_SEED", read.seed);
    read_setting("GPUSIM_STALE", read.stale);
    read_setting("GPUSIM_MEMORY", read.memory);
    read_setting("GPUSIM_WITHHELD", read.withheld);
    read_setting("GPUSIM_INTEGRATED", read.integrated);
    read_setting("GPUSIM_FAIL_CALL", read.fail_call);
    read_setting("GPUSIM_DEVICES", read.devices);
    read_setting("GPUSIM_BUSY", read.busy);
    read_setting("GPUSIM_ARCHITECTURE", read.architecture);
    read_setting("GPUSIM_DRIVER", read.driver);
    return read;
  }();
  return chosen;
}

void fault(const std::string &message) {
  std::fprintf(stderr, "gpusim: %s\n", message.c_str());
  std::fflush(nullptr);
  std::_Exit(FAULT_STATUS);
}

void bad_address(const std::string &message) {
  fault(message + "; in a job, --verify names the line");
}

}  // namespace gpusim
