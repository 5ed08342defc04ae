#pragma once

// What `farm` and `steer` send. The manager deals batches, up to two for each worker, and the
// workers report results. When somebody is idle and no tasks are left, the manager recalls those
// that are not yet started. When it has every result, it stops the workers.
//
// Each report has at least one task that the manager is waiting to hear of. So when the manager is
// done no report is in flight, and its wildcard receives can never meet those of another pool.
// Neither side blocks on a send until the end, so nothing depends on buffering.

#include <string_view>

#include "runtime/pools/task_pool.hpp"
#include "runtime/wire/byte_buffer.hpp"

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

/// With a journal, a letter of results ends with the text of their records.
void append_notes(ByteBuffer& letter, std::string_view notes);
std::string_view read_notes(Bytes letter);

/// A letter ends with the first task or result that takes it past this size.
inline constexpr std::size_t kLongestLetter = std::size_t{256} << 10U;

}  // namespace lqc::runtime
