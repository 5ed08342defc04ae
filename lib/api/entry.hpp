#pragma once

#include <lqc/lqc.h>

#include <string>
#include <string_view>
#include <vector>

#include "api/host_values.hpp"
#include "api/type_table.hpp"
#include "api/views.hpp"
#include "core/program.hpp"
#include "runtime/slot.hpp"

namespace lqc::api {

/// The code of a call that does not suit its `chor`.
inline constexpr std::string_view kBadCall = "bad-call";

/// A parameter or a result as one rank sees it: a located value, a tuple of ports, or nothing.
struct Port {
  const local::Shape* shape = nullptr;  ///< Of a located value.
  bool is_held = false;
  /// Present if several ranks must pass the same value. Its digest is blank.
  std::optional<Fact> replicas;
  bool is_tuple = false;
  std::vector<Port> parts;
};

/// The arguments of one call. Its vectors are kept from call to call, to save allocating them.
struct Arguments {
  /// For a message about the fact of the same index.
  struct Origin {
    std::size_t parameter = 0;
    const local::Value* value = nullptr;
  };

  std::vector<runtime::Slot> slots;
  std::vector<local::Loan> loans;
  std::vector<Fact> facts;
  std::vector<Origin> origins;

  /// Ends the loans, after which nothing refers to the host's memory.
  void clear();
};

/// A top-level `chor` as a host calls it. What does not suit it is a Rejection.
class Entry {
 public:
  Entry(const std::string& name, local::Shapes& shapes, const Peers& peers);

  core::ChorId chor() const { return chor_; }
  /// argument 2 (`x`) of `total`
  std::string describe_parameter(std::size_t index) const;

  /// Adds a fact for each replicated argument, if `with_facts`.
  void take_arguments(std::span<const lqc_value> values, bool with_facts, const Borrower& borrower,
                      Arguments& into) const;
  /// `types` is the same every time.
  const lqc_type& type(TypeTable& types);
  void check_result_type(const char* written);
  lqc_value view_result(runtime::Slot& result, Views& views) const;

 private:
  const core::Program& program_;
  core::ChorId chor_;
  std::vector<Port> parameters_;
  Port result_;
  const lqc_type* type_ = nullptr;
  std::string accepted_type_;  ///< As the host last wrote the result's type.
};

}  // namespace lqc::api
