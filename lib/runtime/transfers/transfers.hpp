#pragma once

#include <chrono>
#include <exception>
#include <optional>
#include <span>
#include <vector>

#include "runtime/pools/deputy.hpp"
#include "runtime/transfers/transfer.hpp"

namespace lqc::runtime {

class Reductions;

/// The transfers that one rank has in flight, oldest first. Two rules here keep overlap unseen:
///
///   - They end in the order in which they started. So a rank that blocks is always in the oldest
///     operation that it has not done, as it would be without overlap, and no cycle can form.
///   - A rank sends nothing that would wrongly tell another that an earlier transfer has ended.
///
/// The optimiser sees to the rest: a rank with a transfer in flight runs only quiet code, in one
/// frame, and uses the transport only through this class.
class Transfers {
 public:
  explicit Transfers(State& state) : state_(state) {}

  // A step that starts a transfer calls these in turn.

  /// Makes room, and ends the last use of `transfer`.
  void make_way_for(const Transfer& transfer);
  /// A message tells its receiver that the sender has done all that comes before, and users order
  /// their side effects by that. So it waits for each earlier transfer that is news to `rank`.
  void before_sending_to(Rank rank);
  /// Every member adds to a reduction, and so speaks for itself.
  void before_reducing_among(const Group& members);
  void add(Transfer& transfer);

  /// Adds a receive that the program has yet to come to. Until then, no wait includes it.
  void post(Transfer& transfer);
  /// The program has come to the oldest of those, at `step`.
  void claim(const Step* step);

  /// The row of fused reductions that is being added to, or null.
  Reductions* open_row = nullptr;
  /// Starts it.
  void close_row();

  void wait_for_all();
  void wait_for(std::span<const network::Register> results);
  /// Keeps the transfers moving until the next call of any of these functions.
  void attend();
  /// For a rank that has failed. Without overlap it would have got so far only after they had
  /// ended.
  void wind_up();

 private:
  /// With more, the oldest is waited for. It bounds both memory and the searches here.
  static constexpr std::size_t kMostInFlight = 64;
  static constexpr std::chrono::microseconds kBetweenLooks{250};

  /// Ends the deputy's shift.
  void take_over();
  /// Ends all up to the last of those for which `is_due` is true.
  template <class IsDue>
  void end_through(const IsDue& is_due);
  void end_oldest();
  /// Moves each on, as far as it can without waiting.
  void look(Pace pace);
  bool is_held_up(std::size_t index) const;
  bool needs_attention() const;
  std::chrono::nanoseconds stand_in() noexcept;

  State& state_;
  std::vector<Transfer*> queue_;
  std::size_t posted_ = 0;  ///< So many at its end have not been claimed.
  bool is_ending_ = false;  ///< It stays set if the ending of one fails.

  std::exception_ptr deputy_error_;
  int looks_ = 0;  ///< In this shift.
  const Deputy::Duty duty_ = [this] { return stand_in(); };
  Deputy deputy_{kBetweenLooks};
  std::optional<Deputy::Shift> shift_;
};

}  // namespace lqc::runtime
