#include "property/generator/tokens.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <functional>
#include <vector>

#include "property/random.hpp"

namespace lqc::property {
namespace {

constexpr const char* kTokenPrelude = R"(locations All = 0..;
locations Rest = 1..;
fn mix<T>(x: T) -> int { hash(x) & 1023 }
fn spin(x: int) -> int { var total = x; for i in 0..3 { total = total * 3 % 1009 + i; } total }
fn trip(x: int, name: string) -> int { if spin(x) >= 0 { fail(name) } else { 0 } }
fn rough(x: int) -> float { [1e16, 0.1, -1e16, 3.0, 1e-3][x % 5] * (x + 1) as float }
fn odd(x: int) -> float { [0.0, -0.0, sqrt(-1.0), 1.5, -2.0][x % 5] }
)";

class TokenWriter {
 public:
  explicit TokenWriter(std::uint64_t seed)
      : random_(seed),
        ranks_(2 + random_.below(5)),
        everyone_((2U << ranks_) - 1),
        is_periodic_(random_.one_in(2)),
        failures_left_(random_.one_in(3) ? 1 + random_.below(3) : 0) {}

  TokenProgram program() {
    std::string text = "location R0";
    for (std::size_t rank = 1; rank < ranks_; ++rank) text += fmt::format(", R{}", rank);
    text += fmt::format(
        ";\n{}chor main() {{\nlet grid = All.cartesian(All, 0, {});\n"
        "var cells = each All.full({}, index(All));\nvar list = each All.[index(All)];\n"
        "var count = All.0;\n",
        kTokenPrelude, is_periodic_, random_.one_in(3) ? 1200 : 5);
    values_ = {{"cells", everyone_}, {"list", everyone_}, {"count", everyone_}};
    Piece body = block(8 + random_.below(20));
    body += each_print(true);
    Order order(ranks_);
    body.run(order);
    return {text + body.text + "}\n", static_cast<int>(ranks_), std::move(order)};
  }

 private:
  using Ranks = unsigned;  ///< A bit for each, and one for all that a larger job would have.
  using Act = std::function<void(Order&)>;

  /// Some statements, and what they do to the order.
  struct Piece {
    std::string text;
    std::vector<Act> acts;

    Piece& operator+=(const Piece& next) {
      text += next.text;
      acts.insert(acts.end(), next.acts.begin(), next.acts.end());
      return *this;
    }
    void run(Order& order) const {
      for (const Act& act : acts) act(order);
    }
  };
  struct Held {
    std::string name;
    Ranks holders;
  };
  struct Members {
    std::string name;
    Ranks ranks;
  };

  static Members one(std::size_t rank) { return {fmt::format("R{}", rank), 1U << rank}; }
  std::size_t some_rank() { return random_.below(ranks_); }
  Members some_members() {
    return random_.one_in(4) ? Members{"Rest", everyone_ - 1} : Members{"All", everyone_};
  }
  std::vector<std::size_t> listed(Ranks set) const {
    std::vector<std::size_t> list;
    for (std::size_t rank = 0; rank < ranks_; ++rank) {
      if ((set >> rank & 1U) != 0) list.push_back(rank);
    }
    return list;
  }
  Act all_to_all(Ranks senders, Ranks receivers) const {
    std::vector<Order::Message> messages;
    for (const std::size_t from : listed(senders)) {
      for (const std::size_t to : listed(receivers)) messages.emplace_back(from, to);
    }
    return [messages](Order& order) { order.send(messages); };
  }
  Act along(Ranks members, int distance, bool wraps, bool both_ways = false) const {
    const std::vector<std::size_t> list = listed(members);
    const int size = static_cast<int>(list.size());
    std::vector<Order::Message> messages;
    for (int from = 0; from < size; ++from) {
      const int to = wraps ? (from + distance + 2 * size) % size : from + distance;
      if (to < 0 || to >= size) continue;
      messages.emplace_back(list[from], list[to]);
      if (both_ways) messages.emplace_back(list[to], list[from]);
    }
    return [messages](Order& order) { order.send(messages); };
  }

  /// An `int` that all of `where` can compute. As often as not, it depends on nothing.
  std::string number(Ranks where) {
    const Held value = random_.among(values_);
    if ((where & ~value.holders) == 0 && random_.one_in(2)) return "mix(" + value.name + ")";
    const std::string literal = std::to_string(random_.below(9));
    return std::has_single_bit(where) ? literal : "(index(All) + " + literal + ")";
  }
  /// One of each wire format, short and long.
  std::string form() {
    return random_.among({"({0})", "({0})", "[{0}]", "array(300, {0})", "array({0} % 2 * 300, 1)",
                          "full((2, 2), {0})", "full((2, 200), {0})", "[[{0}], [1, 2]]",
                          "({0}, 0.5)"});
  }
  std::string bind(Ranks holders, const std::string& value) {
    if (random_.one_in(5)) return value + ";\n";
    values_.push_back({fmt::format("x{}", ++names_), holders});
    return fmt::format("{} {} = {};\n", random_.one_in(4) ? "var" : "let", values_.back().name,
                       value);
  }

  Piece print_at(std::size_t rank) {
    return {fmt::format("R{}.print({});\n", rank, number(1U << rank)),
            {[rank](Order& order) { order.print(rank); }}};
  }
  Piece print() { return random_.one_in(6) ? each_print(false) : print_at(some_rank()); }
  Piece each_print(bool shows_all) {
    Piece piece;
    for (std::size_t rank = 0; rank < ranks_; ++rank) {
      std::string shown = "0";
      for (const Held& value : values_) {
        if ((value.holders >> rank & 1U) != 0 && (shows_all || random_.one_in(4))) {
          shown += ", mix(" + value.name + ")";
        }
      }
      piece += {fmt::format("R{}.print([{}]);\n", rank, shown),
                {[rank](Order& order) { order.print(rank); }}};
    }
    return piece;
  }

  Piece work() {
    const bool is_each = random_.one_in(2);
    const Members where = is_each ? some_members() : one(some_rank());
    const std::string site = (is_each ? "each " : "") + where.name;
    const std::string code = "spin(" + number(where.ranks) + ")";
    if (random_.one_in(3)) {
      return {fmt::format("{}.{{ let t = {}; {} += t; }};\n", site, code,
                          random_.among({"list[0]", "cells[1]", "cells[3]"}))};
    }
    return {bind(where.ranks, site + "." + code)};
  }

  Piece failure() {
    if (failures_left_ == 0 || !random_.one_in(3)) return {};
    const std::string name = fmt::format("failure {}", failures_left_--);
    const std::size_t rank = some_rank();
    return {fmt::format("R{}.trip({}, \"{}\");\n", rank, number(1U << rank), name),
            {[=](Order& order) { order.fail(rank, name); }}};
  }

  Piece message(std::size_t from, std::size_t to) {
    const Ranks ends = 1U << from | 1U << to;
    const std::string value = fmt::format(fmt::runtime(form()), number(1U << from));
    return {bind(ends, fmt::format("R{}.{} ~> R{}", from, value, to)),
            {all_to_all(1U << from, ends)}};
  }
  /// Each sender was the last receiver, which makes answers and chains through third ranks.
  Piece relay() {
    std::size_t from = some_rank();
    Piece piece = random_.one_in(3) ? print_at(from) : failure();
    for (std::size_t hops = 1 + random_.below(3); hops > 0; --hops) {
      const std::size_t to = (from + 1 + random_.below(ranks_ - 1)) % ranks_;
      piece += message(from, to);
      if (random_.one_in(2)) piece += work();
      from = to;
    }
    return random_.one_in(3) ? piece += print_at(from) : piece;
  }

  Piece shift() {
    const Members members = some_members();
    const int distance = static_cast<int>(random_.below(5)) - 2;
    const bool wraps = random_.one_in(2);
    const bool of_var = random_.one_in(4) && members.ranks == everyone_;
    const std::string shape = of_var ? "[{0}]" : form();
    const std::string at = members.name + ".";
    const std::string value =
        of_var ? "list" : "each " + at + fmt::format(fmt::runtime(shape), number(members.ranks));
    const std::string call = wraps ? fmt::format("rotate({}, {})", value, distance)
                                   : fmt::format("shift({}, {}, {}{})", value, distance, at,
                                                 fmt::format(fmt::runtime(shape), 7));
    return {of_var && random_.one_in(2) ? "list = " + call + ";\n" : bind(members.ranks, call),
            {along(members.ranks, distance, wraps)}};
  }

  Piece halo() {
    return {(random_.one_in(2) ? bind(everyone_, "cells") : "") + "halo(&cells, grid, 1);\n",
            {along(everyone_, 1, is_periodic_, true)}};
  }

  Piece reduction(const Members& members) {
    const std::string each = "each " + members.name + ".";
    const std::string x = number(members.ranks);
    if (random_.one_in(5)) {
      return {fmt::format("count = reduce({}({}), sum, All);\n", each, x),
              {all_to_all(members.ranks, everyone_)}};
    }
    const Members to = random_.one_in(3) ? one(some_rank()) : members;
    const std::string value =
        fmt::format(fmt::runtime(random_.among(
                        {"({0}), sum", "({0}), max", "({0} as u8), product",
                         "({0} as i32 - 5), min", "({0} > 4), any", "({0} > 1), all",
                         "rough({0}), sum", "(rough({0}) as f32), sum", "odd({0}), min",
                         "(odd({0}) as f32), max", "complex(rough({0}), 1.0), sum", "[{0}], sum"})),
                    x);
    return {bind(to.ranks, fmt::format("reduce({}{}, {})", each, value, to.name)),
            {all_to_all(members.ranks, to.ranks)}};
  }
  Piece reductions() {
    const Members members = some_members();
    Piece piece;
    for (std::size_t count = 1 + random_.below(4); count > 0; --count) {
      piece += reduction(members);
      piece += random_.one_in(4) ? work() : failure();
    }
    return piece;
  }

  Piece loop() {
    const std::size_t rounds = random_.below(4);
    const Piece body = inner([&] { return block(1 + random_.below(3)); });
    const std::string counter = fmt::format("i{}", ++names_);
    const std::string head = random_.one_in(3)
                                 ? fmt::format(
                                       "var {0} = All.0;\nwhile All.({0} < {1}) {{\n"
                                       "All.{{ {0} += 1; }};\n",
                                       counter, rounds)
                                 : fmt::format("for {} in 0..{} {{\n", counter, rounds);
    Piece piece{head + body.text + "}\n"};
    for (std::size_t round = 0; round < rounds; ++round) piece += {"", body.acts};
    return piece;
  }

  /// Only one rank knows the branch. Its prints break up a row of reductions in one branch and not
  /// in the other, which the others must merge all the same.
  Piece branch() {
    const std::size_t knower = some_rank();
    const bool is_first = random_.one_in(2);
    const bool selects = random_.one_in(2);
    std::array<Piece, 2> arms;
    inner([&] {
      const Members members = some_members();
      for (std::size_t count = 1 + random_.below(4); count > 0; --count) {
        const Piece shared = random_.one_in(3) ? statement() : reduction(members);
        for (Piece& arm : arms) {
          arm += shared;
          if (random_.one_in(4)) arm += print_at(knower);
        }
      }
      for (std::size_t side = 0; selects && side < 2; ++side) {
        arms[side] +=
            {fmt::format("select R{}[{}] ~> All;\n", knower, side == 0 ? "left" : "right"),
             {all_to_all(1U << knower, everyone_)}};
        arms[side] += each_print(false);
        arms[side] += inner([&] { return statement(); });
      }
      return Piece();
    });
    return {fmt::format("if R{}.(spin(1) {} 0) {{\n{}}} else {{\n{}}}\n", knower,
                        is_first ? ">" : "<", arms[0].text, arms[1].text),
            arms[is_first ? 0 : 1].acts};
  }

  Piece inner(const std::function<Piece()>& write) {
    const std::size_t outer_values = values_.size();
    ++depth_;
    Piece piece = write();
    --depth_;
    values_.resize(outer_values);
    return piece;
  }

  Piece statement() {
    static constexpr std::array kKinds{
        &TokenWriter::loop,  &TokenWriter::branch,     &TokenWriter::relay,
        &TokenWriter::relay, &TokenWriter::relay,      &TokenWriter::work,
        &TokenWriter::work,  &TokenWriter::work,       &TokenWriter::shift,
        &TokenWriter::shift, &TokenWriter::halo,       &TokenWriter::reductions,
        &TokenWriter::print, &TokenWriter::reductions, &TokenWriter::failure};
    const std::size_t first = depth_ < 2 ? 0 : 2;
    return (this->*kKinds[first + random_.below(kKinds.size() - first)])();
  }
  Piece block(std::size_t length) {
    Piece piece;
    for (; length > 0; --length) piece += statement();
    return piece;
  }

  Random random_;
  std::size_t ranks_;
  Ranks everyone_;
  bool is_periodic_;
  std::size_t failures_left_;
  std::vector<Held> values_;
  int names_ = 0;
  int depth_ = 0;
};

}  // namespace

TokenProgram generate_tokens(std::uint64_t seed) {
  return TokenWriter(seed).program();
}

}  // namespace lqc::property
