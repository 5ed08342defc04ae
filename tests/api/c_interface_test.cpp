// What only a host that uses lqc.h can do, or get wrong.

#include "api/embedding.hpp"

namespace lqc::test {
namespace {

class CInterface : public Embedding {
 public:
  CInterface() { EXPECT_EQ(lqc_runtime_create(MPI_COMM_WORLD, nullptr, 0, &c_runtime), LQC_OK); }
  ~CInterface() override {
    lqc_runtime_free(c_runtime);
    lqc_program_free(program);
  }

  int load(const std::string& declarations) {
    lqc_program_free(program);
    const std::string text = with_prelude(declarations);
    return lqc_compile(c_runtime, text.data(), text.size(), nullptr, 0, &program);
  }

  static std::string failure(int status) { return status == LQC_OK ? "" : lqc_error_message(); }

  lqc_runtime* c_runtime = nullptr;
  lqc_program* program = nullptr;
};

void scale(double* xs, Int count, double factor) {
  for (double& x : std::span(xs, count)) x *= factor;
}

TEST_F(CInterface, APlainFunctionIsCheckedAgainstItsStatedType) {
  const std::string text = R"(
    extern fn scale(inout xs: [float], count: int, factor: float);
    chor run() -> [float]@each World { each World.{ var xs = [1.0, 2.0]; scale(&xs, 2, 3.0); xs } })";
  const auto function = reinterpret_cast<lqc_function>(scale);
  lqc_define(c_runtime, "scale", "fn([float], int, float)", function);
  EXPECT_THAT(failure(load(text)), HasSubstr("function is a `fn([float], int, float) -> ()`"));
  EXPECT_STREQ(lqc_error_code(), "type-mismatch");
  EXPECT_EQ(program, nullptr);

  lqc_define(c_runtime, "scale", "fn (inout[float],int , float)", function);
  EXPECT_EQ(failure(load(text)), "");
  lqc_value result = lqc_none();
  EXPECT_EQ(failure(lqc_call(program, "run", nullptr, 0, "[ float ]", &result)), "");
  ASSERT_EQ(result.element, LQC_FLOAT);
  EXPECT_EQ(static_cast<const double*>(result.as.numbers)[1], 6.0);
}

TEST_F(CInterface, AContextIsReleasedWithItsLastProgram) {
  int releases = 0;
  lqc_define_callback(
      c_runtime, "f", "fn()", [](void*, const lqc_value*, lqc_reply*) {}, &releases,
      [](void* count) { ++*static_cast<int*>(count); });
  EXPECT_EQ(failure(load("extern fn f();")), "");
  lqc_runtime_free(std::exchange(c_runtime, nullptr));
  EXPECT_EQ(releases, 0);
  lqc_program_free(std::exchange(program, nullptr));
  EXPECT_EQ(releases, 1);
}

TEST_F(CInterface, NullPointersAreErrors) {
  EXPECT_EQ(failure(load("chor f(xs: [int]@each World) {}")), "");
  const lqc_value argument = lqc_numbers(LQC_INT, nullptr, rank == 1 ? 3 : 0);
  const lqc_setting option = {rank == 1 ? "snyc" : "sync", lqc_string("relaxed")};
  lqc_program* other_program = nullptr;
  lqc_runtime* other_runtime = nullptr;
  for (const std::string& message :
       {failure(lqc_call(program, "f", &argument, 1, nullptr, nullptr)),
        failure(lqc_call(program, nullptr, &argument, 1, nullptr, nullptr)),
        failure(lqc_call(program, "f", nullptr, 1, nullptr, nullptr)),
        failure(lqc_call(nullptr, "f", nullptr, 0, nullptr, nullptr)),
        failure(lqc_load(c_runtime, rank == 1 ? nullptr : "a", nullptr, 0, &other_program)),
        failure(lqc_compile(c_runtime, "", 0, nullptr, 0, rank == 1 ? nullptr : &other_program)),
        failure(lqc_define(c_runtime, "f", "fn()", nullptr))}) {
    EXPECT_THAT(message, HasSubstr("null pointer"));
  }
  EXPECT_THAT(failure(lqc_runtime_create(MPI_COMM_WORLD, &option, 1, &other_runtime)),
              HasSubstr("there is no option `snyc` (on rank 1)"));
}

}  // namespace
}  // namespace lqc::test
