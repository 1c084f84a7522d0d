// Says where a user's job has crashed.
#ifndef GMR_HOST_CLI_CRASH_H
#define GMR_HOST_CLI_CRASH_H

#include <stdbool.h>

// From now on, a crash within a job ends the process with a message.
void watch_for_crashes(bool verifying);

#endif
