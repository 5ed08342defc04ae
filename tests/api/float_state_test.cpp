// lqc's code runs in the default floating-point state, and the host's code in the host's.

#include <cfenv>

#include "api/embedding.hpp"

namespace lqc::test {
namespace {

volatile double tiny_float = 1e-300;

/// Of SSE, where `fegetround` asks the x87.
bool sums_round_up() {
  return 1.0 + tiny_float > 1.0;
}

bool is_in_odd_state() {
  return sums_round_up() && std::fegetround() == FE_UPWARD && fegetexcept() != 0;
}

bool seen_by_c_function() {
  return is_in_odd_state();
}

/// The state of a host that is linked with -Ofast, traps, and rounds upward.
class OddFloats : public Embedding {
 public:
  OddFloats() {
    std::feclearexcept(FE_ALL_EXCEPT);
    std::fesetround(FE_UPWARD);
    feenableexcept(FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW);
#ifdef __x86_64__
    __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | 0x8040U);
#endif
  }
  ~OddFloats() override { std::fesetenv(FE_DFL_ENV); }
};

TEST_F(OddFloats, DoNotReachTheProgram) {
  Program program = compile(R"(
    fn positive(k: int) -> bool {
      var n = 0; var p = 1e-300; for i in 0..k { n += i % 3; } p * 1e-10 > 0.0 || n < 0
    }
    chor agree() -> bool@World { A.positive(3_000_000); World.positive(1) }
    chor show(x: float@World) -> string@World {
      let total = reduce(each World.(if self == A { 1.0 } else { 1e-30 }), sum, World);
      let tiny = reduce(each World.(if self == A { 1e-310 } else { 0.0 }), sum, World);
      World."{1.0 / x} {0.1} {x / 0.0} {INFINITY - x / 0.0} {total} {tiny}"
    })");
  EXPECT_EQ(program.call<bool>("agree"), true);
  EXPECT_EQ(program.call<std::string>("show", 3.0), "0.3333333333333333 0.1 inf nan 1.0 1e-310");
  EXPECT_TRUE(is_in_odd_state());
}

TEST_F(OddFloats, AreBackAfterAnError) {
  EXPECT_THAT(error_of([&] { compile("const x: int = 1e308;"); }), HasSubstr("type-mismatch"));
  EXPECT_TRUE(is_in_odd_state());
}

TEST_F(OddFloats, HoldInCallbacksWhichMayChangeThem) {
  runtime.define("odd", [] { return is_in_odd_state(); });
  runtime.define("round_down", [] { std::fesetround(FE_DOWNWARD); });
  Program program = compile(R"(
    extern fn odd() -> bool; extern fn round_down();
    chor go(x: float@World) -> string@each World {
      each World.{ let before = odd(); round_down(); "{before} {-1.0 / x} {odd()}" }
    })");
  EXPECT_EQ(program.call<std::string>("go", 3.0), "true -0.3333333333333333 false");
  EXPECT_EQ(std::fegetround(), FE_DOWNWARD);
}

TEST_F(OddFloats, HoldInCFunctionsAndInTheHooksOfAType) {
  static int token = 0;
  static int hooks_in_odd_state = 0;
  static int hooks = 0;
  static constexpr auto kCount = [] {
    ++hooks;
    hooks_in_odd_state += is_in_odd_state() ? 1 : 0;
  };
  const lqc_callback save = [](void*, const lqc_value*, lqc_reply* reply) {
    kCount();
    lqc_return(reply, lqc_string("x"));
  };
  const lqc_callback load = [](void*, const lqc_value*, lqc_reply* reply) {
    kCount();
    lqc_return(reply, lqc_object("Token", &token));
  };
  lqc_runtime* own = nullptr;
  ASSERT_EQ(lqc_runtime_create(MPI_COMM_WORLD, nullptr, 0, &own), LQC_OK);
  lqc_define(own, "odd", "fn() -> bool", reinterpret_cast<lqc_function>(seen_by_c_function));
  lqc_define_type(own, "Token", "Token", save, load, nullptr, [](void*) { kCount(); });
  const std::string text = with_prelude(R"(
    extern type Token; extern fn odd() -> bool;
    chor go(t: Token@World) -> bool@each World { each World.odd() })");
  lqc_program* program = nullptr;
  ASSERT_EQ(lqc_compile(own, text.data(), text.size(), nullptr, 0, &program), LQC_OK);
  const lqc_value argument = lqc_object("Token", &token);
  lqc_value result = lqc_none();
  EXPECT_EQ(lqc_call(program, "go", &argument, 1, "bool", &result), LQC_OK);
  EXPECT_EQ(result.as.integer, 1);
  lqc_program_free(program);
  lqc_runtime_free(own);
  EXPECT_GE(hooks, 3);
  EXPECT_EQ(hooks_in_odd_state, hooks);
}

TEST_F(Embedding, TheHostKeepsItsExceptionFlags) {
  Program program = compile("chor go(x: float@World) -> bool@World { World.(x / x == 1.0 / x) }");
  std::feclearexcept(FE_ALL_EXCEPT);
  std::feraiseexcept(FE_OVERFLOW);
  const int raised = std::fetestexcept(FE_ALL_EXCEPT);
  EXPECT_EQ(program.call<bool>("go", 0.0), false);
  EXPECT_EQ(std::fetestexcept(FE_ALL_EXCEPT), raised);
}

}  // namespace
}  // namespace lqc::test
