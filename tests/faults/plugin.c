/* Externs that misbehave. */

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int64_t write_through(int64_t address) {
  *(volatile int64_t*)address = 1;
  return 0;
}

int64_t say_and_abort(int64_t number) {
  printf("said %d\n", (int)number);
  abort();
}

int64_t recurse(int64_t depth) {
  volatile char frame[32 * 1024];
  frame[0] = (char)depth;
  return depth < 0 ? 0 : recurse(depth + 1) + frame[0];
}
