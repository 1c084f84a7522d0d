// Says where a user's job has crashed.
#include <graphmr/job.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

#include "host/cli/cli.h"

static const int SIGNALS[] = {SIGSEGV, SIGFPE, SIGILL, SIGTRAP, SIGABRT};

static bool was_verifying;

static const char *cause_of(int number) {
  return number == SIGSEGV   ? " (a bad address)"
         : number == SIGFPE  ? " (a division by zero)"
         : number == SIGABRT ? " (it aborted)"
                             : " (a trap)";
}

static void report_crash(int number, siginfo_t *cause, void *unused) {
  static atomic_flag reported = ATOMIC_FLAG_INIT;
  static char place[1024];
  static char message[sizeof place + 256];
  while (atomic_flag_test_and_set(&reported)) pause();  // until the first thread ends the process
  bool was_sent = cause->si_code <= 0 && cause->si_pid != getpid();
  if (was_sent || !gmr_describe_crash(place, sizeof place)) {
    signal(number, SIG_DFL);
    raise(number);
    return;
  }
  char *end = stpcpy(stpcpy(stpcpy(message, "graphmr: "), place), cause_of(number));
  end = stpcpy(end, was_verifying ? "\n" : "; run it with --verify to find the cause\n");
  while (write(STDERR_FILENO, message, (size_t)(end - message)) == 0) continue;
  _exit(STATUS_FAILED);
}

// The handler has a stack of its own, for a job that has used up this thread's.
void watch_for_crashes(bool verifying) {
  static char stack[1 << 16];
  was_verifying = verifying;
  sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
  struct sigaction action = {.sa_sigaction = report_crash, .sa_flags = SA_SIGINFO | SA_ONSTACK};
  for (size_t i = 0; i < sizeof SIGNALS / sizeof *SIGNALS; i++) {
    sigaction(SIGNALS[i], &action, NULL);
  }
}
