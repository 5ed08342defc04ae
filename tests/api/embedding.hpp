#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdint>
#include <functional>
#include <lqc/lqc.hpp>
#include <string>

namespace lqc::test {

using Int = std::int64_t;
using ::testing::AllOf;
using ::testing::HasSubstr;

/// Every rank runs every test, on at least three ranks.
class Embedding : public ::testing::Test {
 protected:
  Embedding() {
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  }

  /// Whatever a test made go wrong, the runtime and the communicator must still work.
  void TearDown() override {
    EXPECT_EQ(compile("").call<Int>("total", 1), ranks);
    MPI_Barrier(MPI_COMM_WORLD);
  }

  static std::string with_prelude(const std::string& text) {
    return "location A, B; locations World = 0..; locations Rest = 1..;\n"
           "chor total(x: int@each World) -> int@World { reduce(x, sum, World) }\n" +
           text;
  }

  Program compile(const std::string& text, const std::vector<Param>& params = {}) {
    return runtime.compile(with_prelude(text), params);
  }

  /// `code: message`
  static std::string error_of(const std::function<void()>& action) {
    try {
      action();
    } catch (const Error& error) {
      return error.code() + ": " + error.what();
    }
    return "no error";
  }

  template <class T>
  std::optional<T> only_at(int holder, T value) const {
    return rank == holder ? std::optional(std::move(value)) : std::nullopt;
  }

  int rank = 0;
  int ranks = 0;
  Runtime runtime{MPI_COMM_WORLD};
};

}  // namespace lqc::test
