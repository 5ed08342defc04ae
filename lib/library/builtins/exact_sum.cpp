// Sums of floats with no rounding on the way, after Neal's "Fast exact summation using small and
// large superaccumulators".

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <vector>

#include "library/builtins/builtins.hpp"

namespace lqc::library {
namespace {

/// An exact sum as a row of integers. To add two sums, add their rows element by element: 2^31 of
/// them can be added before anything overflows.
///
/// It begins with the digits of a number in base 2^32, least first, in units of the smallest float.
/// It ends with whether it has met a NaN, an infinity and a negative infinity.
constexpr std::size_t kExactDigits = 68;
using ExactSum = std::array<std::int64_t, kExactDigits + 3>;

constexpr unsigned kFractionBits = 52;
constexpr unsigned kDigitBits = 32;
constexpr std::uint64_t kDigitMask = 0xffffffff;
constexpr std::size_t kNans = kExactDigits;
constexpr std::size_t kInfinities = kExactDigits + 1;
constexpr std::size_t kNegativeInfinities = kExactDigits + 2;

/// A float's head is its top twelve bits: the sign and the exponent.
constexpr std::size_t kHeads = 4096;
constexpr std::uint64_t kExponentMask = 2047;

/// What to subtract from a float's bits to leave its significand, with the hidden bit if it has
/// one.
constexpr auto kHeadBits = [] {
  std::array<std::uint64_t, kHeads> bits{};
  for (std::uint64_t head = 0; head < kHeads; ++head) {
    bits[head] = ((head & kExponentMask) == 0 ? head : head - 1) << kFractionBits;
  }
  return bits;
}();

/// Adds a sum of significands that have one head. An infinity or a NaN is only noted.
void add_significands(ExactSum& sum, std::uint64_t head, std::uint64_t total) {
  const std::uint64_t exponent = head & kExponentMask;
  if (exponent == kExponentMask) {
    sum[kNans] = 1;
    return;
  }
  const std::uint64_t position = std::max<std::uint64_t>(exponent, 1) - 1;
  const std::uint64_t shift = position % kDigitBits;
  const std::uint64_t high = total >> (kDigitBits - shift);
  const std::int64_t sign = head == exponent ? 1 : -1;
  std::int64_t* const digits = &sum[position / kDigitBits];
  digits[0] += sign * static_cast<std::int64_t>((total << shift) & kDigitMask);
  digits[1] += sign * static_cast<std::int64_t>(high & kDigitMask);
  digits[2] += sign * static_cast<std::int64_t>(high >> kDigitBits);
}

/// Brings each digit into its range. The last one keeps the sign.
void carry_digits(ExactSum& sum) {
  for (std::size_t i = 0; i + 1 < kExactDigits; ++i) {
    sum[i + 1] += sum[i] >> kDigitBits;
    sum[i] &= kDigitMask;
  }
}

void add_few(ExactSum& sum, std::span<const double> terms) {
  for (const double term : terms) {
    const auto bits = std::bit_cast<std::uint64_t>(term);
    const std::uint64_t head = bits >> kFractionBits;
    add_significands(sum, head, bits - kHeadBits[head]);
  }
}

/// Each head has bins, to which a term is one integer addition. Neighbouring terms often have the
/// same head, so they take turns between bins and need not wait for each other.
void add_many(ExactSum& sum, std::span<const double> terms) {
  constexpr std::size_t kLanes = 4;
  constexpr std::size_t kLookAhead = 256;
  std::vector<std::array<std::uint64_t, kLanes>> bins(kHeads);
  const std::size_t whole = terms.size() - terms.size() % kLanes;
  for (std::size_t i = 0; i < whole; i += kLanes) {
    __builtin_prefetch(&terms[std::min(i + kLookAhead, whole - 1)]);
#pragma GCC unroll 4
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const auto bits = std::bit_cast<std::uint64_t>(terms[i + lane]);
      const std::uint64_t head = bits >> kFractionBits;
      std::uint64_t& bin = bins[head][lane];
      bin += bits - kHeadBits[head];
      if (static_cast<std::int64_t>(bin) >= 0) [[likely]]
        continue;
      add_significands(sum, head, bin);
      bin = 0;
    }
  }
  for (std::uint64_t head = 0; head < kHeads; ++head) {
    for (const std::uint64_t bin : bins[head]) {
      if (bin != 0) add_significands(sum, head, bin);
    }
  }
  add_few(sum, terms.subspan(whole));
}

void note_non_finite(ExactSum& sum, std::span<const double> terms) {
  sum[kNans] = 0;
  for (const double term : terms) {
    if (std::isnan(term)) sum[kNans] = 1;
    if (std::isinf(term)) sum[term > 0 ? kInfinities : kNegativeInfinities] = 1;
  }
}

/// Of digits that are in range and not negative.
double round_magnitude(const ExactSum& sum) {
  const auto bit = [&](int at) { return (sum[at / kDigitBits] >> (at % kDigitBits)) & 1; };
  const auto digit = [&](int at) { return static_cast<std::uint64_t>(sum[at]); };
  int top = kExactDigits - 1;
  while (top > 0 && digit(top) == 0) --top;
  const int length =
      top * static_cast<int>(kDigitBits) + static_cast<int>(std::bit_width(digit(top)));
  const int dropped = std::max(length - std::numeric_limits<double>::digits, 0);
  std::int64_t kept = 0;
  for (int at = length - 1; at >= dropped; --at) kept = 2 * kept + bit(at);
  if (dropped > 0 && bit(dropped - 1) == 1) {
    const int half = (dropped - 1) / static_cast<int>(kDigitBits);
    const bool is_tie =
        std::countr_zero(digit(half)) == (dropped - 1) % static_cast<int>(kDigitBits) &&
        std::all_of(sum.begin(), sum.begin() + half, [](auto d) { return d == 0; });
    kept += is_tie ? kept % 2 : 1;
  }
  constexpr int kSmallestExponent = -1074;
  return std::ldexp(static_cast<double>(kept), dropped + kSmallestExponent);
}

ExactSum sum_exactly(std::span<const double> terms) {
  // Below this, clearing and reading the bins takes longer than they save.
  constexpr std::size_t kMany = 4096;
  ExactSum sum{};
  terms.size() < kMany ? add_few(sum, terms) : add_many(sum, terms);
  if (sum[kNans] != 0) note_non_finite(sum, terms);
  carry_digits(sum);
  return sum;
}

/// The nearest float, with ties to even. A sum of zero is +0.0.
double round_to_float(ExactSum sum) {
  using Limits = std::numeric_limits<double>;
  const bool is_high = sum[kInfinities] != 0;
  const bool is_low = sum[kNegativeInfinities] != 0;
  if (sum[kNans] != 0 || (is_high && is_low)) return Limits::quiet_NaN();
  if (is_high || is_low) return is_high ? Limits::infinity() : -Limits::infinity();
  carry_digits(sum);
  if (sum[kExactDigits - 1] >= 0) return round_magnitude(sum);
  for (std::int64_t& digit : sum) digit = -digit;
  carry_digits(sum);
  return -round_magnitude(sum);
}

Value exact_row(const Call& call) {
  return Value::array_of<std::int64_t>(call.result,
                                       sum_exactly(call.arguments[0].elements<double>()));
}

Value round_exact_row(const Call& call) {
  ExactSum sum{};
  std::ranges::copy(call.arguments[0].elements<std::int64_t>(), sum.begin());
  return Value::from_real(call.result, round_to_float(sum));
}

}  // namespace

std::span<const Builtin> exact_sum_builtins() {
  static constexpr auto kBuiltins = std::to_array<Builtin>({
      {"_exact_row", exact_row},
      {"_round_exact_row", round_exact_row},
  });
  return kBuiltins;
}

}  // namespace lqc::library
