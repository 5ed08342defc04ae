#pragma once

// The holder of the tasks deals batches, up to two for each worker, and the workers report results.
// When somebody is idle and no tasks are left, the holder recalls those that are not yet started.
// When it has every result, it stops the workers.
//
// Each report has at least one task that the holder is waiting to hear of. So when the holder is
// done no report is in flight, and its wildcard receives can never meet those of another farm.
// Neither side blocks on a send until the end, so nothing depends on buffering.

#include "runtime/collectives/collective.hpp"
#include "runtime/collectives/task_pool.hpp"

namespace lqc::runtime {

/// The start of a letter. The archives of its tasks or results follow.
struct FarmHeader {
  enum class Kind : std::uint32_t {
    Batch,
    Recall,
    Stop,
    Results,
    Returned,  ///< Tasks that a worker gives back.
  };

  Kind kind = Kind::Stop;
  std::uint32_t batches_ended = 0;
  TaskRange tasks;
  std::int64_t time = 0;  ///< That the tasks took.

  /// A letter with room for its header, which `seal` writes once the rest is there.
  static ByteBuffer blank_letter();
  ByteBuffer seal(ByteBuffer letter = blank_letter()) const;
  /// Takes it off the front of `letter`.
  static FarmHeader read(Bytes& letter);
};

/// A rank that works looks at its mail this often, in nanoseconds, or after each longer task.
inline constexpr std::int64_t kMailInterval = 100'000;
/// A letter ends with the first task or result that takes it past this size.
inline constexpr std::size_t kLongestLetter = std::size_t{256} << 10U;

/// Calls the second operand. A failure names the task.
local::Value run_task(Workspace& work, local::Value task, std::int64_t index);

/// Returns the results, as an array of that shape.
local::Value run_farm_holder(Workspace& work, const Group& members, const local::Shape* results,
                             FarmCount& count);
void run_farm_worker(Workspace& work, const Group& members, Rank holder);

}  // namespace lqc::runtime
