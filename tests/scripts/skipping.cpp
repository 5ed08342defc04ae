// What test_list_skips.py runs.

#include <gtest/gtest.h>

TEST(Some, Runs) {}
TEST(Some, DISABLED_IsOff) {}
TEST(Some, Skips) {
  GTEST_SKIP();
}
