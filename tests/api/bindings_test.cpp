// What lqc.h has for the binding of another language. tests/python uses all of it through one.

#include "api/embedding.hpp"

namespace lqc::test {
namespace {

class Binding : public Embedding {
 public:
  Binding() { EXPECT_EQ(lqc_runtime_create(MPI_COMM_WORLD, nullptr, 0, &c_runtime), LQC_OK); }
  ~Binding() override {
    lqc_runtime_free(c_runtime);
    lqc_program_free(program);
  }

  void load(const std::string& declarations) {
    const std::string text = with_prelude(declarations);
    ASSERT_EQ(lqc_compile(c_runtime, text.data(), text.size(), nullptr, 0, &program), LQC_OK)
        << lqc_error_message();
  }

  lqc_runtime* c_runtime = nullptr;
  lqc_program* program = nullptr;
};

TEST_F(Binding, EnumsAndSerializedObjectsPass) {
  lqc_define_serialized(c_runtime, nullptr, nullptr, nullptr);
  load(R"(
    extern type Blob;
    enum Parcel { Empty, Full(Blob, int) }
    chor send(parcel: Parcel@A) -> Parcel@World { parcel ~> World })");
  const lqc_type* type = nullptr;
  ASSERT_EQ(lqc_chor_type(program, "send", &type), LQC_OK);
  EXPECT_EQ(type->members[0].type->kind, rank == 0 ? LQC_ENUM : LQC_NONE);
  const lqc_member& full = type->members[1].type->members[1];
  EXPECT_STREQ(full.name, "Full");
  EXPECT_EQ(full.type->members[0].type->kind, LQC_OBJECT);

  const std::array fields = {lqc_bytes("\xFF\0", 2), lqc_int(7)};
  lqc_value result = lqc_none();
  for (const int variant : {-1, 0, 2, 1}) {
    const lqc_value parcel = lqc_enum(variant, fields.data(), fields.size());
    EXPECT_EQ(lqc_call(program, "send", &parcel, 1, "Parcel", &result),
              variant == 1 ? LQC_OK : LQC_FAILED);
  }
  ASSERT_EQ(std::tuple(result.kind, result.element, result.size), std::tuple(LQC_ENUM, 1, 2));
  EXPECT_EQ(std::string_view(result.as.parts[0].as.text, result.as.parts[0].size),
            std::string_view("\xFF\0", 2));
}

TEST_F(Binding, AKeptArrayOutlivesItsProgram) {
  load("chor count() -> [int]@World { World.range(0, 1000) }");
  lqc_value result = lqc_none();
  ASSERT_EQ(lqc_call(program, "count", nullptr, 0, nullptr, &result), LQC_OK);
  std::array<lqc_kept*, 2> kept{};
  std::array<int, 2> is_writable{};
  for (const int i : {0, 1})
    EXPECT_EQ(lqc_keep(program, &result, &kept[i], &is_writable[i]), LQC_OK);
  EXPECT_EQ(is_writable, (std::array{1, 0}));
  lqc_kept_free(kept[1]);

  const lqc_value number = lqc_int(1);
  EXPECT_EQ(lqc_keep(program, &number, &kept[1], nullptr), LQC_FAILED);
  std::array<char, 8> place{'?'};
  lqc_whereabouts(program, place.data(), place.size());
  EXPECT_STREQ(place.data(), "");

  lqc_program_free(std::exchange(program, nullptr));
  EXPECT_EQ(static_cast<const Int*>(result.as.numbers)[999], 999);
  lqc_kept_free(kept[0]);
}

TEST_F(Embedding, AMapPassesAsItsEntries) {
  using Entries = std::vector<std::pair<std::string, Int>>;
  Program program = compile(R"(
    chor add(m: Map<string, int>@World) -> Map<string, int>@World {
      World.{ var more = m; insert(&more, "c", get(m, "a", 0)); more }
    })");
  EXPECT_EQ(program.call<Entries>("add", Entries{{"b", 1}, {"a", 2}}),
            (Entries{{"b", 1}, {"a", 2}, {"c", 2}}));
}

}  // namespace
}  // namespace lqc::test
