#include "library/builtins/file_shares.hpp"

#include <algorithm>
#include <numeric>

#include "library/builtins/numeric_arrays.hpp"
#include "library/formats/arrays/array_file.hpp"
#include "library/formats/gzip.hpp"
#include "local/values/nans.hpp"

namespace lqc::library {
namespace {

class ShareOfLines final : public os::FileShare {
 public:
  ShareOfLines(local::Machine& machine, std::span<const Value> operands)
      : machine_(machine), path_(operands[0].as_string()), bytes_(text_of_lines(operands[1])) {
    // Gzipped pieces, one after another, are a gzipped file.
    if (path_.ends_with(".gz")) bytes_ = gzip(bytes_);
  }

  void save_as_whole() override { write_or_print(machine_, path_, bytes_); }
  std::vector<std::uint64_t> extents() const override { return {bytes_.size()}; }

  std::optional<Start> begin(Extents all) override {
    if (os::is_stream(path_)) return std::nullopt;
    pending_ = os::begin_update(path_, [&](const os::Draft& draft) { draft.reserve(sum_of(all)); });
    return Start{pending_->name(), 0};
  }

  os::Region region(Extents all, std::size_t member) const override {
    return {sum_of(all.first(member)), bytes_.size(), {}};
  }

  std::string_view bytes() const override { return bytes_; }
  void commit() override { pending_->commit(); }

 private:
  static std::uint64_t sum_of(Extents sizes) {
    return std::accumulate(sizes.begin(), sizes.end(), std::uint64_t{0});
  }

  local::Machine& machine_;
  std::string path_;
  std::string bytes_;
  std::unique_ptr<os::PendingFile> pending_;
};

class ShareOfArray final : public os::FileShare {
 public:
  explicit ShareOfArray(std::span<const Value> operands)
      : type_(type_of_elements(operands.last(2)[0].shape())),
        block_(flat_array_of(operands.last(2)[0])),
        path_(operands[0].as_string()),
        grid_(grid_for(*operands.last(2)[0].shape(), operands.back())),
        members_(operands.back().field(0).as_ranks()) {
    if (operands.size() > 3) name_ = operands[1].as_string();
    make_nans_plain(block_.elements);
  }

  void save_as_whole() override { save_array(path_, name_, {type_, block_.extents}, bytes()); }

  std::vector<std::uint64_t> extents() const override {
    return {block_.extents.begin(), block_.extents.end()};
  }

  std::optional<Start> begin(Extents all) override {
    const local::Point whole = tiling_of(all).whole();
    draft_.emplace(path_, name_, ArrayForm{type_, {whole.begin(), whole.begin() + grid_.axes}});
    return Start{draft_->file(), draft_->offset()};
  }

  os::Region region(Extents all, std::size_t member) const override {
    const local::Tiling tiling = tiling_of(all);
    const std::vector<std::uint64_t> shape(tiling.whole().begin(),
                                           tiling.whole().begin() + grid_.axes);
    return os::Region::of_box(shape, box_of(tiling.block(static_cast<int>(member)), grid_.axes),
                              type_.size);
  }

  std::string_view bytes() const override { return bytes_in(block_.elements); }
  void commit() override { draft_->commit(); }

 private:
  local::Tiling tiling_of(Extents all) const {
    std::vector<local::Point> blocks(all.size() / grid_.axes);
    for (std::size_t i = 0; i < blocks.size(); ++i) {
      blocks[i].fill(1);
      std::ranges::copy(all.subspan(i * grid_.axes, grid_.axes), blocks[i].begin());
    }
    return {grid_, blocks, "save_blocks", [&](int position) { return member_at(position); }};
  }

  /// Only for messages, so it may be slow.
  core::Rank member_at(int position) const {
    core::Rank rank = 0;
    while (!members_.contains(rank) || position-- > 0) ++rank;
    return rank;
  }

  NpyType type_;
  FlatArray block_;
  std::string path_;
  local::Grid grid_;
  core::RankSet members_;
  std::optional<std::string> name_;
  std::optional<ArrayDraft> draft_;
};

}  // namespace

std::unique_ptr<os::FileShare> make_file_share(local::Machine& machine, core::CollectiveOp op,
                                               std::span<const Value> operands) {
  if (op == core::CollectiveOp::SaveLines) return std::make_unique<ShareOfLines>(machine, operands);
  return std::make_unique<ShareOfArray>(operands);
}

}  // namespace lqc::library
