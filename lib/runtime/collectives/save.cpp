// The first member lays out a draft of the file, all write their parts into it, and the first then
// puts it in the file's place.

#include "runtime/collectives/save.hpp"

#include <exception>

#include "local/bytecode/linker.hpp"
#include "os/parts/file_part.hpp"
#include "os/parts/file_share.hpp"
#include "runtime/lease.hpp"

namespace lqc::runtime {
namespace {

class JointSave {
 public:
  JointSave(Endpoint& endpoint, Group& members, std::unique_ptr<os::FileShare> share)
      : members_(members), lease_(endpoint, members), share_(std::move(share)) {}

  /// False, with nothing written, if the file is a stream.
  bool run(std::string_view path) {
    const std::vector<std::uint64_t> extents = gather_extents();
    const os::FileShare::Start start =
        announce(is_first() ? share_->begin(extents).value_or(os::FileShare::Start())
                            : os::FileShare::Start());
    if (start.draft.empty()) return false;
    os::FilePart part{path, start.draft, {}, share_->bytes()};
    // MPI_File_open may never return if only some members find the file.
    all_or_none([&] {
      part.region = share_->region(extents, static_cast<std::size_t>(members_.position()));
      part.region.offset += start.offset;
      os::require_draft(part);
    });
    all_or_none([&] { lease_.transport().write_file(lease_.handle(), part); });
    if (is_first()) share_->commit();
    lease_.catch_up();
    os::notice_commit(part);
    return true;
  }

 private:
  bool is_first() const { return members_.position() == 0; }

  /// No draft exists until every member has come this far, so none is left by one that never does.
  std::vector<std::uint64_t> gather_extents() {
    const std::vector<std::uint64_t> mine = share_->extents();
    std::vector<std::uint64_t> all(mine.size() * static_cast<std::size_t>(members_.size()));
    lease_.transport().gather(lease_.handle(), kEveryMember, std::as_bytes(std::span(mine)),
                              std::as_writable_bytes(std::span(all)).data(), nullptr);
    lease_.synchronized();
    return all;
  }

  os::FileShare::Start announce(os::FileShare::Start start) {
    std::array<std::uint64_t, 2> head{start.offset, start.draft.size()};
    lease_.broadcast(0, mutable_bytes_of(head));
    start.offset = head[0];
    start.draft.resize(head[1]);
    lease_.broadcast(0, std::as_writable_bytes(std::span(start.draft)));
    return start;
  }

  /// A failure ends the job at once, so a member keeps its own until the draft has been removed.
  template <class Action>
  void all_or_none(const Action& action) {
    std::exception_ptr failure;
    try {
      action();
    } catch (const std::exception&) {
      failure = std::current_exception();
    }
    std::int64_t first_failed = failure ? members_.position() : members_.size();
    lease_.reduce(kEveryMember, {NumberKind::Int, Operation::Operator::Min}, bytes_of(first_failed),
                  mutable_bytes_of(first_failed).data());
    if (first_failed == members_.size()) return;
    share_.reset();
    lease_.catch_up();
    if (first_failed == members_.position()) std::rethrow_exception(failure);
    // As after any other failure, the rest wait for that member until the job is ended.
    while (true) lease_.catch_up();
  }

  Group& members_;
  Lease lease_;
  std::unique_ptr<os::FileShare> share_;
};

}  // namespace

local::Value save_together(Workspace& work, Parties& parties, core::CollectiveOp op,
                           std::size_t count) {
  const auto operands = std::span(work.operands).first(count);
  const auto share = [&] {
    return work.machine.code().linker().share_of_file(work.machine, op, operands);
  };
  Endpoint& endpoint = work.channel.endpoint();
  if (parties.members.size() == 1) {
    share()->save_as_whole();
  } else if (!JointSave(endpoint, parties.members, share()).run(operands[0].as_string())) {
    Parties to_first(parties.members.ranks(), core::RankSet::of(parties.root), endpoint.rank());
    // Only lines can go to a stream. `gather` takes the first operand.
    std::swap(operands[0], operands[1]);
    operands[0] = gather(work, to_first, operands[0].shape());
    std::swap(operands[0], operands[1]);
    if (parties.root == endpoint.rank()) share()->save_as_whole();
    Lease(endpoint, parties.members).catch_up();
  }
  return local::Value::unit(work.machine.shapes());
}

}  // namespace lqc::runtime
