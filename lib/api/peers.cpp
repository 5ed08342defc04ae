#include "api/peers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <climits>

namespace lqc::api {
namespace {

using driver::Rejection;

constexpr std::string_view kDisagreement = "disagreement";

bool fits_a_line(const std::string& value) {
  constexpr std::size_t kLongestShown = 120;
  return !value.empty() && value.size() <= kLongestShown && value.find('\n') == std::string::npos;
}

}  // namespace

Digest& Digest::add(std::uint64_t word) {
  // The finaliser of SplitMix64.
  std::uint64_t bits = (state_ ^ word) + 0x9E3779B97F4A7C15U;
  bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
  state_ = bits ^ (bits >> 31U);
  return *this;
}

Digest& Digest::add(std::string_view bytes) {
  return add(std::hash<std::string_view>()(bytes));
}

bool mpi_is_finalized() {
  int finalized = 0;
  MPI_Finalized(&finalized);
  return finalized != 0;
}

void require_running_mpi() {
  int initialised = 0;
  MPI_Initialized(&initialised);
  if (initialised == 0) throw Rejection(driver::kUsage, "MPI_Init has not been called");
  if (mpi_is_finalized()) throw Rejection(driver::kUsage, "MPI_Finalize has been called");
}

Peers::Peers(MPI_Comm parent) {
  require_running_mpi();
  if (parent == MPI_COMM_NULL) throw Rejection(driver::kUsage, "the communicator is MPI_COMM_NULL");
  int is_inter = 0;
  if (MPI_Comm_test_inter(parent, &is_inter) == MPI_SUCCESS && is_inter != 0) {
    throw Rejection(driver::kUsage, "an intercommunicator cannot be used: merge it first");
  }
  // A plain duplicate may keep the host's hints, such as that messages can overtake each other.
  MPI_Info no_hints = MPI_INFO_NULL;
  MPI_Info_create(&no_hints);
  const int outcome = MPI_Comm_dup_with_info(parent, no_hints, &communicator_);
  MPI_Info_free(&no_hints);
  if (outcome != MPI_SUCCESS) {
    throw Rejection(driver::kUsage, "the communicator cannot be duplicated");
  }
  // The duplicate has the host's error handler, which might return.
  MPI_Comm_set_errhandler(communicator_, MPI_ERRORS_ARE_FATAL);
  MPI_Comm_rank(communicator_, &rank_);
  MPI_Comm_size(communicator_, &size_);
}

Peers::~Peers() {
  if (!mpi_is_finalized()) MPI_Comm_free(&communicator_);
}

void Peers::broadcast(std::string& bytes, int root) {
  std::uint64_t size = std::min<std::size_t>(bytes.size(), INT_MAX);
  MPI_Bcast(&size, 1, MPI_UINT64_T, root, communicator_);
  bytes.resize(size);
  MPI_Bcast(bytes.data(), static_cast<int>(size), MPI_CHAR, root, communicator_);
}

bool Peers::all_have(Digest digest) {
  // Where any two differ, a bit is missing from both words.
  std::array<std::uint64_t, 2> bits = {digest.value(), ~digest.value()};
  MPI_Allreduce(MPI_IN_PLACE, bits.data(), bits.size(), MPI_UINT64_T, MPI_BAND, communicator_);
  return bits[0] == ~bits[1];
}

int Peers::first_with(bool yes) {
  int first = yes ? rank_ : size_;
  MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, communicator_);
  return first;
}

void Peers::agree(std::span<const Fact> facts, const std::function<Wording(std::size_t)>& word,
                  const std::optional<Rejection>& fault) {
  // Each holder of a fact adds its digest, and the first takes its own away once for each holder.
  // So one sum is zero when all is well, however many facts there are and whoever holds them.
  std::uint64_t balance = 0;
  for (std::size_t index = 0; index < facts.size(); ++index) {
    const Fact& fact = facts[index];
    if (!fact.is_held) continue;
    const std::uint64_t digest = Digest(fact.digest).add(index).value();
    balance += digest;
    if (rank_ == fact.first_holder) balance -= digest * fact.holders.value_or(size_);
  }
  const std::array<std::uint64_t, 2> mine = {balance, fault ? 1U : 0U};
  std::array<std::uint64_t, 2> sums{};
  MPI_Allreduce(mine.data(), sums.data(), sums.size(), MPI_UINT64_T, MPI_SUM, communicator_);

  if (sums[1] != 0) throw_fault(fault, sums[1]);
  if (sums[0] == 0) return;
  for (std::size_t index = 0; index < facts.size(); ++index) {
    throw_if_disputed(facts[index], facts[index].is_held ? word(index) : Wording());
  }
}

void Peers::agree_on(const std::function<std::vector<Wording>()>& step) {
  std::vector<Wording> wordings;
  std::optional<Rejection> fault;
  try {
    wordings = step();
  } catch (const Rejection& rejection) {
    fault = rejection;
  }
  std::vector<Fact> facts(wordings.size());
  for (std::size_t index = 0; index < facts.size(); ++index) {
    facts[index].digest.add(wordings[index].value);
  }
  agree(facts, [&](std::size_t index) { return wordings[index]; }, fault);
}

void Peers::throw_fault(const std::optional<Rejection>& fault, std::uint64_t count) {
  const int first = first_with(fault.has_value());
  std::string code = fault ? fault->code() : "";
  std::string text = fault ? fault->what() : "";
  broadcast(code, first);
  broadcast(text, first);
  if (count < static_cast<std::uint64_t>(size_)) {
    const std::string place =
        count == 1 ? fmt::format(" (on rank {})", first)
                   : fmt::format(" (on rank {}, the first of {} with an error)", first, count);
    text.insert(std::min(text.find('\n'), text.size()), place);
  } else if (rank_ == first) {
    throw Rejection(*fault);
  }
  throw Rejection::relayed(code, text);
}

void Peers::throw_if_disputed(const Fact& fact, Wording wording) {
  std::uint64_t expected = fact.digest.value();
  MPI_Bcast(&expected, 1, MPI_UINT64_T, fact.first_holder, communicator_);
  const int dissenter = first_with(fact.is_held && fact.digest.value() != expected);
  if (dissenter == size_) return;

  if (!fits_a_line(wording.value)) wording.value.clear();
  std::string other = wording.value;
  broadcast(wording.topic, fact.first_holder);
  broadcast(wording.value, fact.first_holder);
  broadcast(other, dissenter);
  const std::string detail =
      wording.value.empty() || other.empty() || wording.value == other
          ? fmt::format("it differs between rank {} and rank {}", fact.first_holder, dissenter)
          : fmt::format("rank {} has {}, but rank {} has {}", fact.first_holder, wording.value,
                        dissenter, other);
  throw Rejection(kDisagreement,
                  fmt::format("the ranks disagree on {}: {}", wording.topic, detail));
}

}  // namespace lqc::api
