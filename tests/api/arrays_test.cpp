// Array1 to Array4 and complex numbers, from and to a host and its functions.

#include <complex>
#include <lqc/serialization.hpp>
#include <numeric>

#include "api/embedding.hpp"

namespace boost::serialization {

template <class Archive>
void serialize(Archive& archive, std::complex<double>& z, unsigned /*version*/) {
  archive& reinterpret_cast<double(&)[2]>(z);
}

}  // namespace boost::serialization

namespace lqc::test {
namespace {

using Complex = std::complex<double>;
using Grid = ArrayView<const double, 2>;

class Arrays : public Embedding {
 protected:
  Arrays() { std::iota(cells.begin(), cells.end(), 0.0); }

  template <class Argument>
  std::string shown(const std::string& type, const Argument& argument) {
    Program program = compile("chor show(a: " + type + "@World) -> string@World { World.\"{a}\" }");
    std::string text;
    const std::string error =
        error_of([&] { text = *program.call<std::string>("show", argument); });
    return text.empty() ? error : text;
  }

  std::array<double, 6> cells{};
};

TEST_F(Arrays, ArriveWithTheirShapeWhateverTheirStrides) {
  const double* first = cells.data();
  const std::string type = "Array2<float>";
  EXPECT_EQ(shown(type, Grid(first, {2, 3})), "[[0.0, 1.0, 2.0], [3.0, 4.0, 5.0]]");
  EXPECT_EQ(shown(type, Grid(first, {3, 2}, {1, 3})), "[[0.0, 3.0], [1.0, 4.0], [2.0, 5.0]]");
  EXPECT_EQ(shown(type, Grid(first + 5, {2, 2}, {0, -2})), "[[5.0, 3.0], [5.0, 3.0]]");
  EXPECT_EQ(shown(type, Grid(nullptr, {2, 0})), "[[], []]");
  EXPECT_EQ(shown("Array2<f32>", Grid(first, {1, 2}, {0, 3})), "[[0.0, 3.0]]");
  EXPECT_EQ(shown("Array4<float>", ArrayView<const double, 4>(first, {2, 1, 2, 1}, {1, 9, 3, 9})),
            "[[[[0.0], [3.0]]], [[[1.0], [4.0]]]]");
  EXPECT_EQ(shown("Array1<int>", std::vector<Int>{4, 5}), "[4, 5]");
  EXPECT_EQ(shown("[float]", Grid(first, {2, 2}, {1, 3})), "[0.0, 3.0, 1.0, 4.0]");
  const std::array flags{true, false};
  EXPECT_EQ(shown("Array2<bool>", ArrayView<const bool, 2>(flags.data(), {2, 1})),
            "[[true], [false]]");
}

TEST_F(Arrays, ThatDoNotFitAreRefused) {
  const double* first = cells.data();
  EXPECT_THAT(shown("Array3<float>", Grid(first, {2, 3})),
              HasSubstr("expected `Array3<float>`, found a 2-dimensional array of floats"));
  EXPECT_THAT(shown("Array2<int>", Grid(first, {2, 3})), HasSubstr("expected `Array2<int>`"));
  EXPECT_THAT(shown("Array2<float>", Grid(first, {2, -3})), HasSubstr("axis 1 has the extent -3"));
  EXPECT_THAT(shown("Array2<float>", Grid(first, {1L << 40, 1L << 40})),
              HasSubstr("more elements"));
  EXPECT_THAT(shown("Array2<float>", Grid(nullptr, {2, 3})), HasSubstr("null pointer"));
  EXPECT_THAT(shown("Array1<float>", std::tuple(cells, 1000)), HasSubstr("found a tuple"));
  EXPECT_THAT(shown("Array2<float>", Grid(first, {rank == 1 ? 3 : 2, rank == 1 ? 2 : 3})),
              HasSubstr("disagreement"));
}

TEST_F(Arrays, AreNotCopiedWhenDenseAndNeverWritten) {
  const double* seen = nullptr;
  runtime.define("look", [&](Grid grid) { seen = grid.data(); });
  runtime.define("mark", [](ArrayView<double, 2> grid) { grid(1, 0) = -1; });
  Program program = compile(R"(
    extern fn look(a: Array2<float>); extern fn mark(inout a: Array2<float>);
    chor go(a: Array2<float>@each World) -> Array2<float>@each World {
      each World.{ look(a); var b = a; mark(&b); b[0, 2] = a[1, 0]; b }
    })");
  const Grid result = *program.call<Grid>("go", Grid(cells.data(), {2, 3}));
  EXPECT_EQ(seen, cells.data());
  EXPECT_EQ(result.shape(), (Grid::Shape{2, 3}));
  EXPECT_THAT(std::span(result.data(), result.size()), ::testing::ElementsAre(0, 1, 3, -1, 4, 5));
  EXPECT_THAT(cells, ::testing::ElementsAre(0, 1, 2, 3, 4, 5));
}

TEST_F(Arrays, AreMadeAndReshapedByHostFunctions) {
  runtime.define("make", [](Int n) {
    Array<Complex, 2> made({n, 1});
    made(n - 1, 0) = {1, 2};
    return made;
  });
  runtime.define("replace", [](Array<Int, 1>& a) { a = Array<Int, 1>({a(0)}); });
  Program program = compile(R"(
    extern fn make(n: int) -> Array2<complex>; extern fn replace(inout a: Array1<int>);
    chor go() -> (Array2<complex>, Array1<int>)@each World {
      each World.{ var a = full(1, 3); replace(&a); (transpose(make(2)), a) }
    })");
  const auto [grid, row] = *program.call<std::pair<Array<Complex, 2>, Array<Int, 1>>>("go");
  EXPECT_EQ(grid.shape(), (Grid::Shape{1, 2}));
  EXPECT_EQ(grid(0, 1), Complex(1, 2));
  EXPECT_EQ(row, (Array<Int, 1>({3})));
}

TEST_F(Embedding, ComplexNumbersPassAloneAndInArrays) {
  runtime.define("turn", [](std::span<Complex> zs, Complex by) { zs[0] *= by; });
  Program program = compile(R"(
    extern fn turn(inout zs: [complex], by: complex);
    chor go(zs: [complex]@World, z: complex@World) -> ([complex], complex)@each World {
      each World.{ var ws = zs; turn(&ws, z); (ws, conj(z)) }
    })");
  const std::vector<Complex> given = {{1, 2}, {3, 4}};
  using Result = std::pair<std::vector<Complex>, Complex>;
  EXPECT_EQ(program.call<Result>("go", given, Complex(0, 1)), Result({{-2, 1}, {3, 4}}, {0, -1}));
  EXPECT_EQ(given[0], Complex(1, 2));
}

TEST_F(Embedding, StdComplexMayStillBeAnExternType) {
  runtime.define_type<Complex>("Z");
  runtime.define("square", [](Complex z) { return z * z; });
  Program program = compile(R"(
    extern type Z; extern pure fn square(z: Z) -> Z;
    chor go(zs: [Z]@A) -> [Z]@World { A.map(zs, square) ~> World })");
  EXPECT_EQ(program.call<std::vector<Complex>>("go", std::vector<Complex>{{0, 2}}),
            std::vector<Complex>{-4});
}

}  // namespace
}  // namespace lqc::test
