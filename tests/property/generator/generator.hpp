#pragma once

// Each member writes one construct for a context, and throws DeadEnd if it cannot be written there.

#include <fmt/format.h>

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "property/generator/model.hpp"
#include "property/generator/text.hpp"
#include "property/random.hpp"

namespace lqc::property {

class Generator {
 public:
  Generator(std::uint64_t seed, const GeneratorOptions& options)
      : random_(seed), options_(options) {}

  std::string program();
  bool has_slipped() const { return has_slipped_; }

 private:
  using Text = std::string;
  using Form = Type::Form;

  /// A located term.
  struct Held {
    Text text;
    Set holders;
    bool is_exact = true;  ///< Otherwise it may have more holders.
  };
  /// Where local code runs, and what it may read.
  struct Site {
    Set where;
    bool is_io = false;
    std::vector<Variable> readable;
    Set nameable;  ///< The locations and sets that it may use as values.
  };
  /// A `chor` with its type arguments.
  struct Callee {
    Text text;
    Type type;
  };

  // choices.cpp
  std::string fresh(std::string_view prefix);
  Text set(const Set& atoms) const { return atoms_.text(atoms); }
  Text spell(const Type& type) const { return property::spell(type, atoms_); }
  bool slips(Slip slip);
  Set available(const Context& context) const;
  Set some_location(const Set& among);
  Set some_set(const Set& among);
  /// Those of `among` that all of `who` know.
  Set known_to(const Set& who, const Set& among) const;
  /// Those of `among` that know all of `what`.
  Set knowers_of(const Set& what, const Set& among) const;
  void require_knows(const Set& who, const Set& what);
  bool can_synchronize(const Context& context) const;
  bool is_deep(const Context& context) const;
  static Context deeper(Context context);
  Context restricted(const Context& context, const Set& informed);
  Context inside_conclave(const Context& context, const Set& members);
  Variable some_variable(const Context& context, const std::function<bool(const Variable&)>& fits);
  std::string local_type();
  Type located_type(const Set& among);
  Type any_type(const Context& context, const Set& among, int depth = 2);
  Type function_type(const Context& context, const Set& among, int depth);
  std::vector<Generic> generics(const Context& context, const Set& among, bool is_conclave);

  // local_code.cpp
  Site site(const Context& context, const Set& where, bool each);
  Text local(const Site& site, const std::string& type, int depth = 2);
  Text literal(const std::string& type);
  Text integer(const Site& site, int depth);
  Text integer_statements(const Site& site, int depth);
  Text composite(const Site& site, const std::string& type, int depth);
  /// Code that may differ between the branches of an `if` that all of `where` know.
  Text varied(const Context& context, const Set& where, const std::function<Text()>& write);
  Text run_at(const Context& context, const Set& where, const std::string& type, bool each = false);

  // terms.cpp
  /// Accepted where `type` is expected.
  Text term(const Context& context, const Type& type);
  Text compound_term(const Context& context, const Type& type);
  Text introduce(const Context& context, const Type& type);
  Type widened(const Context& context, Type type);
  Held located(const Context& context, const std::string& local, const Set& wanted);
  Held located_variable(const Context& context, const std::string& local, const Set& wanted);
  Held send(const Context& context, const std::string& local, const Set& wanted);
  Held forward(const Context& context, const std::string& local, const Set& wanted);
  Text match(const Context& context, const Type& result);
  Text pattern(Context& context, const Type& type);
  Text conclave(const Context& context, const Type& result);

  // branches.cpp
  Text conditional(const Context& context, const Type& result);
  Text branch_body(Context context, const Set& informed, int split, const Type& result);
  Text selection(Context& context, Split& split, const Set& receivers);
  Text selection_statement(Context& context);
  Text reordering(Context& context);
  Text dropped_value(Context& context);
  Text latent_value(Context& context);
  Text plain_value(const Context& context, const Type& type);
  Context told_on_demand(const Context& context, const Set& sender, Set& informed);
  Text private_statements(Context& context);
  Text lopsided_if(Context& context);
  Text uneven_send(Context& context);
  Text if_statement(Context& context);

  // functions.cpp
  Text function(const Context& context, const Type& type, const std::string& name);
  Callee instantiate(const Context& context, const Variable& function);
  Text call(const Context& context, const Callee& callee);
  Text call_for(const Context& context, const Type& result);
  Text call_statement(Context& context);
  Text instance_statement(Context& context);
  Text function_statement(Context& context);
  Text inferred_call(Context& context);
  Text recursion(Context& context);
  Text list_walk(Context& context);

  // inout.cpp
  void choose_inout(Type& function);
  /// Declares some `var`s that a call of `function` could pass with `&`.
  Text vars_for(Context& context, const Type& function);
  /// `&v`, which is none of `passed`, and joins them.
  Text in_place(const Context& context, const Type& function, const Type& parameter,
                std::vector<std::string>& passed);

  // grids.cpp
  static constexpr const char* kBlocks = "Array2<int>";
  Text grid(const Context& context, const Set& members);
  Text blocks_var(Context& context);
  Variable some_blocks(Context& context, Text& declaration);
  Text halo_statement(Context& context);
  Text dealt_blocks(const Context& context, const Set& members, const Text& on);
  Text blocks_statement(Context& context);

  // picks.cpp
  Text candidate(const Site& site, const Set& bound, bool is_location);
  Text pick(Context& context);
  Text pick_type(Context& context);

  // added_forms.cpp
  Text per_rank(const Context& context, const std::string& local, const Set& members);
  Text reduction(const Context& context, const std::string& local, const Set& members);
  Text collective(const Context& context, const std::string& local, const Set& to);
  Text reduction_to_int(const Context& context, const Set& members, const Set& to);
  Text farm(const Context& context, const Set& owner, const Set& members);
  Text growing_pool(const Context& context, const Set& owner, const Set& members);
  Text collective_statement(Context& context);
  Text var_statement(Context& context);
  Text assignment(Context& context);
  Text while_loop(Context& context);
  Text for_loop(Context& context);
  Text for_loc(Context& context);
  Text conclave_statement(Context& context);

  // teams.cpp
  Text new_teams(const Context& context, const Set& members);
  Text on_teams(const Context& context, const Type& result, const Set& members);
  Text team_farm(const Context& context, const Set& owner, const Set& members);
  Text teams_statement(Context& context);
  Text on_teams_statement(Context& context);
  Text exchange(const Context& context, const Set& members);
  Text exchange_statement(Context& context);

  // statements.cpp
  Text block(Context context, const Type& result, std::size_t length);
  /// Shows the variables from `first` on, and gives the result.
  Text block_end(const Context& context, std::size_t first, const Type& result);
  Text statements(Context& context, std::size_t count);
  Text statement(Context& context);
  Text bind(Context& context, const Type& type, const Text& value);
  Text let_located(Context& context);
  Text let_any(Context& context);
  Text let_forwarded(Context& context);
  Text discard(Context& context);
  Text destructure(Context& context);
  Text match_statement(Context& context);
  Text namespaces(Context& context);
  Text print(Context& context);
  Text show(const Context& context, const Variable& variable);

  Random random_;
  GeneratorOptions options_;
  Atoms atoms_;
  int fuel_ = 0;  ///< Statements left to write, before only the simplest terms are.
  int names_ = 0;
  bool has_slipped_ = false;
};

}  // namespace lqc::property
