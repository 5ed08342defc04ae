// Network programs grow in step with the source, where the paper's projection would double.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "driver/compile.hpp"

namespace lqc::project {
namespace {

std::size_t size_of(const network::Block& block) {
  std::size_t size = block.size();
  for (const network::Statement& statement : block) {
    if (const auto* branch = std::get_if<network::Branch>(&statement.node)) {
      size += branch->condition.nodes.size() + size_of(branch->then_block) +
              size_of(branch->else_block);
    } else if (const auto* loop = std::get_if<network::Loop>(&statement.node)) {
      size += size_of(loop->body);
    }
  }
  return size;
}

/// `text` for each i below `count`, with i as {0} and the next round a ring as {1}.
std::string repeated(std::string_view text, int count) {
  std::string all;
  for (int i = 0; i < count; ++i) all += fmt::format(fmt::runtime(text), i, (i + 1) % count);
  return all;
}

std::string picks(int count) {
  return repeated("let loc W{0} = Root.(Pool[{0}]) ~> Pool;\n", count);
}

std::string ring(int count) {
  return repeated("W{0}.1 ~> W{1};\n", count);
}

/// Statements and tests in what a member of Pool runs.
std::size_t projected_size(const std::string& body) {
  const auto compiled = driver::compile_text(
      "location Root, Other; locations Pool = 2..;\nchor main() {\n" + body + "}");
  return size_of(compiled->program_of(2)->functions[network::FunctionId{}].body);
}

void expect_linear(std::string (*body)(int)) {
  const std::size_t small = projected_size(body(10));
  EXPECT_GE(small, 10U);
  EXPECT_LE(projected_size(body(50)), 6 * small);
}

TEST(ProjectedSize, PicksInUseAtOnce) {
  expect_linear([](int n) { return picks(n) + ring(n); });
}

TEST(ProjectedSize, PicksInBranchesThatMerge) {
  expect_linear([](int n) {
    return fmt::format("if Other.true {{ {0} }} else {{ {0} }}", picks(n) + ring(n));
  });
}

TEST(ProjectedSize, SelectionsByPickedLocations) {
  expect_linear([](int n) {
    return picks(n) +
           repeated(
               "if W{0}.true {{ select W{0}[left] ~> Pool; W{1}.print({0}); }} "
               "else {{ select W{0}[right] ~> Pool;\n",
               n) +
           repeated("}}", n);
  });
}

}  // namespace
}  // namespace lqc::project
