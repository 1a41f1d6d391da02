/* A message's values as lines of "name: value", in the order of the air and the words of TS 36.331,
 * for test_rrc.py to look for in Wireshark's reading. Nothing here knows how values are coded. */
#pragma once

#include "stack/rrc/rrc.h"

/* `ours` is false for a message that we only read, in which some fields may stand elsewhere. */
void describe(const rrc_message *message, bool ours);

/* The caller's. It takes one line. */
void say(const char *format, ...) __attribute__((format(printf, 1, 2)));
