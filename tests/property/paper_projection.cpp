#include "property/paper_projection.hpp"

#include <algorithm>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "reference/fingerprint.hpp"
#include "support/overloaded.hpp"

namespace lqc::property {
namespace {

namespace term = core::term;
using core::LocationSet;
using core::TypeTag;

/// The paper's network program E. Two merge if they have one form and label, and their parts merge.
struct Network;
using E = std::shared_ptr<const Network>;
struct Network {
  // clang-format off
  enum class Form : std::uint8_t {
    Variable, Unit, Ret, Seq, Fun, App, TFun, TApp, Data, Case, Let, Send, Recv, Choose, Allow, If,
    AmIIn
  };
  // clang-format on
  Form form = Form::Unit;
  std::string label;
  std::vector<E> parts;   ///< Only an arm of an Allow may be null.
  bool is_value = false;  ///< Of a Ret.
  std::string type;       ///< Of a Recv. The paper has none.
};
using Form = Network::Form;

/// In a label, a variable that the location has not bound.
constexpr char kFree = '\1';

bool is_value(const E& e) {
  if (e->form == Form::Data) return std::all_of(e->parts.begin(), e->parts.end(), is_value);
  return e->is_value || e->form == Form::Unit || e->form == Form::Fun || e->form == Form::TFun;
}

bool has_free_variable(const E& e) {
  return e && (e->label.find(kFree) != std::string::npos ||
               std::any_of(e->parts.begin(), e->parts.end(), has_free_variable));
}

/// Bound variables are named by their depth, so merging ignores their names.
struct Environment {
  std::map<core::VariableId, int> values;
  std::map<core::TypeVariableId, int> types;
  core::Substitution substitution;
  int depth = 0;
};

/// Thrown, so that it never merges away.
struct NoProjection {
  PaperVerdict verdict;
};

/// ⟦C⟧ for one location L.
class PaperProjector {
 public:
  PaperProjector(const core::Program& program, core::Rank location)
      : program_(program), self_(core::RankSet::of(location)) {}

  E project(const core::Term& c, const Environment& env) {
    return std::visit([&](const auto& form) { return rule(form, c, env); }, c.node);
  }
  bool merged_unequal_receives() const { return merged_unequal_receives_; }

 private:
  E make(Form form, std::string label = "", std::vector<E> parts = {}) {
    if (--budget_ < 0) throw NoProjection{PaperVerdict::NotApplicable};
    return std::make_shared<Network>(Network{form, std::move(label), std::move(parts)});
  }

  /// The collapsing sequencing function.
  E then(const E& first, const E& second) {
    return is_value(first) ? second : make(Form::Seq, "", {first, second});
  }

  /// E1 ⊔ E2. Allow needs no case of its own: left meets left, right meets right, and a missing arm
  /// gives way.
  E merge(const E& a, const E& b) {
    if (!a || !b) return a ? a : b;
    if (a->form != b->form || a->label != b->label || a->parts.size() != b->parts.size()) {
      throw NoProjection{PaperVerdict::Undefined};
    }
    merged_unequal_receives_ = merged_unequal_receives_ || a->type != b->type;
    auto merged = std::make_shared<Network>(*a);
    for (std::size_t i = 0; i < a->parts.size(); ++i) {
      merged->parts[i] = merge(a->parts[i], b->parts[i]);
    }
    return merged;
  }

  // Sets, types and variables as L sees them.

  /// Necessary containment.
  bool is_in(const LocationSet& set, const Environment& env) const {
    return substitute(set, env.substitution).ranks.includes(self_);
  }
  template <class Id>
  static std::string name(Id variable, const std::map<Id, int>& bound) {
    const auto found = bound.find(variable);
    if (found != bound.end()) return '#' + std::to_string(found->second) + ' ';
    return kFree + std::to_string(variable.index) + ' ';
  }
  static std::string spell(const LocationSet& written, const Environment& env) {
    const LocationSet set = substitute(written, env.substitution);
    std::string text = "{";
    for (const auto [begin, end] : set.ranks.intervals()) {
      text += std::to_string(begin) + '-' + std::to_string(end) + ' ';
    }
    for (const core::TypeVariableId variable : set.variables) text += name(variable, env.types);
    return text + '}';
  }
  static std::string spell(const core::Type& type, Environment env) {
    if (type.is(TypeTag::Variable)) return name(type.variable(), env.types);
    for (const core::Binder& binder : type.binders) env.types[binder.variable] = env.depth++;
    std::string text = '(' + std::to_string(static_cast<int>(type.tag)) + ' ' +
                       std::to_string(type.id) + spell(type.set, env);
    for (const core::TypeRef& part : type.parts) text += spell(*part, env);
    return text + ')';
  }
  bool binds(core::VariableId variable, const Environment& env) const {
    const core::Variable& it = program_.variables[variable];
    if (it.is_mutable || it.type->is(TypeTag::Each))
      throw NoProjection{PaperVerdict::NotApplicable};
    return !it.type->is(TypeTag::At) || is_in(it.type->set, env);
  }
  std::string bind(const term::Pattern& pattern, Environment& env) const {
    if (pattern.form == term::Pattern::Form::Bind) env.values[pattern.variable] = env.depth++;
    std::string text = '(' + std::to_string(static_cast<int>(pattern.form)) + ' ' +
                       std::to_string(pattern.variant);
    for (const term::Pattern& part : pattern.parts) text += bind(part, env);
    return text + ')';
  }

  /// AmI α then ⟦C[α ↦ L]⟧ else ⟦C⟧, and AmIIn with {L} ∪ α.
  template <class Body>
  E bind_type(core::TypeVariableId variable, Environment env, const Body& body) {
    env.types[variable] = env.depth++;
    const core::Kind kind = program_.type_variables[variable].kind;
    if (!core::is_location_kind(kind)) return body(env);
    const E otherwise = body(env);
    LocationSet with_self{self_};
    if (kind == core::Kind::Locs) with_self.variables = {variable};
    env.substitution[variable] = core::set_type(TypeTag::Set, with_self);
    return make(Form::AmIIn, "", {body(env), otherwise});
  }

  std::vector<E> project_all(const std::vector<core::TermPtr>& all, const Environment& env) {
    std::vector<E> parts;
    parts.reserve(all.size());
    for (const core::TermPtr& part : all) parts.push_back(project(*part, env));
    return parts;
  }

  // One for each form.

  E rule(const OneOf<term::While, term::For, term::ForLoc, term::Assign, term::Conclave,
                     term::OnTeams, term::Collective> auto& /*added*/,
         const core::Term&, const Environment&) {
    throw NoProjection{PaperVerdict::NotApplicable};
  }
  E rule(const term::Nothing&, const core::Term&, const Environment&) { return make(Form::Unit); }
  E rule(const term::ChorRef& it, const core::Term&, const Environment&) {
    return make(Form::Variable, program_.chors[it.chor].name);
  }
  E rule(const term::Variable& it, const core::Term& c, const Environment& env) {
    if (!binds(it.variable, env)) return make(Form::Unit);
    return make(c.type->is(TypeTag::At) ? Form::Ret : Form::Variable,
                name(it.variable, env.values));
  }
  E rule(const term::Local& it, const core::Term& c, const Environment& env) {
    if (c.type->is(TypeTag::Each)) throw NoProjection{PaperVerdict::NotApplicable};
    if (!is_in(c.type->set, env)) return make(Form::Unit);
    std::string code = reference::fingerprint(it.code, program_);
    for (const core::TypeRef& type : it.types) code += spell(*type, env);
    for (const term::Local::Input& input : it.inputs) {
      const auto* set = std::get_if<LocationSet>(&input.source);
      code += set != nullptr ? spell(*set, env)
                             : name(std::get<core::VariableId>(input.source), env.values);
    }
    return std::make_shared<Network>(
        Network{Form::Ret, code, {}, it.is_value && it.inputs.empty()});
  }
  E abstraction(const term::Lambda& it, std::span<const core::Binder> binders, Environment env) {
    if (!binders.empty()) {
      const auto kind = static_cast<char>(program_.type_variables[binders.front().variable].kind);
      const auto body = [&](const Environment& inner) {
        return abstraction(it, binders.subspan(1), inner);
      };
      return make(Form::TFun, std::string(1, static_cast<char>('a' + kind)),
                  {bind_type(binders.front().variable, env, body)});
    }
    if (it.self) env.values[*it.self] = env.depth;
    ++env.depth;
    for (const core::VariableId parameter : it.parameters) env.values[parameter] = env.depth++;
    return make(Form::Fun, std::to_string(it.parameters.size()), {project(*it.body, env)});
  }
  E rule(const term::Lambda& it, const core::Term& c, const Environment& env) {
    if (c.type->set != LocationSet{program_.everyone})
      throw NoProjection{PaperVerdict::NotApplicable};
    return abstraction(it, c.type->binders, env);
  }
  E rule(const term::Instantiate& it, const core::Term&, const Environment& env) {
    std::string types;
    for (const core::TypeRef& type : it.types) types += spell(*type, env);
    return make(Form::TApp, types, {project(*it.function, env)});
  }
  E rule(const term::Call& it, const core::Term&, const Environment& env) {
    std::vector<E> parts = project_all(it.arguments, env);
    parts.push_back(project(*it.function, env));
    return make(Form::App, "", std::move(parts));
  }
  E rule(const term::Tuple& it, const core::Term&, const Environment& env) {
    return make(Form::Data, "", project_all(it.elements, env));
  }
  E rule(const term::Construct& it, const core::Term&, const Environment& env) {
    return make(Form::Data, std::to_string(it.variant), project_all(it.fields, env));
  }
  E rule(const term::Match& it, const core::Term&, const Environment& env) {
    std::string patterns;
    std::vector<E> parts{project(*it.scrutinee, env)};
    for (const term::Match::Arm& arm : it.arms) {
      Environment inner = env;
      patterns += bind(arm.pattern, inner);
      parts.push_back(project(*arm.body, inner));
    }
    return make(Form::Case, patterns, std::move(parts));
  }
  E rule(const term::Send& it, const core::Term& c, const Environment& env) {
    if (it.inferred) throw NoProjection{PaperVerdict::NotApplicable};
    E value = project(*it.value, env);
    if (is_in(it.sender, env)) return make(Form::Send, spell(it.receivers, env), {value});
    if (!is_in(it.receivers, env)) return value;
    const Network receive{
        Form::Recv, spell(it.sender, env), {}, false, spell(*c.type->element(), env)};
    return then(value, std::make_shared<Network>(receive));
  }
  /// let ρ.x = C in ρ.x, where the binders skip the detour. A tuple would need fst and snd.
  E rule(const term::Narrow& it, const core::Term& c, const Environment& env) {
    E value = project(*it.value, env);
    if (c.type->is(TypeTag::At) && is_in(c.type->set, env)) return value;
    if (!c.type->is(TypeTag::At) && !c.type->is(TypeTag::Nothing)) return value;
    return then(value, make(Form::Unit));
  }
  E rule(const term::If& it, const core::Term&, const Environment& env) {
    const E condition = project(*it.condition, env);
    const E left = project(*it.then_branch, env);
    const E right = project(*it.else_branch, env);
    if (is_in(it.condition->type->set, env)) return make(Form::If, "", {condition, left, right});
    return then(condition, merge(left, right));
  }
  E rule(const term::Block& it, const core::Term&, const Environment& env) {
    return from_statement(it, 0, env);
  }

  E from_statement(const term::Block& block, std::size_t index, const Environment& env) {
    if (index == block.statements.size()) return project(*block.result, env);
    const auto rest = [&](const Environment& inner) {
      return from_statement(block, index + 1, inner);
    };
    return std::visit([&](const auto& it) { return statement(it, env, rest); },
                      block.statements[index].node);
  }
  E statement(const term::Discard& it, const Environment& env, const auto& rest) {
    return then(project(*it.value, env), rest(env));
  }
  E statement(const term::Let& it, Environment env, const auto& rest) {
    const E value = project(*it.value, env);
    if (!binds(it.variable, env)) return then(value, rest(env));
    env.values[it.variable] = env.depth++;
    return make(Form::Let, "", {value, rest(env)});
  }
  E statement(const term::Destructure& it, Environment env, const auto& rest) {
    const E value = project(*it.value, env);
    const std::string pattern = bind(it.pattern, env);
    return make(Form::Case, pattern, {value, rest(env)});
  }
  E statement(const term::Pick& it, const Environment& env, const auto& rest) {
    const E value = project(*it.value, env);
    if (!is_in(it.binders, env)) return then(value, rest(env));
    return make(Form::Let, "type", {value, bind_type(it.variable, env, rest)});
  }
  E statement(const term::Select& it, const Environment& env, const auto& rest) {
    E body = rest(env);
    if (is_in(it.sender, env)) {
      return make(Form::Choose, (it.left ? "L" : "R") + spell(it.receivers, env), {body});
    }
    if (!is_in(it.receivers, env)) return body;
    return make(Form::Allow, spell(it.sender, env),
                {it.left ? body : nullptr, it.left ? nullptr : body});
  }

  const core::Program& program_;
  core::RankSet self_;
  int budget_ = 50'000;
  bool merged_unequal_receives_ = false;
};

void add_mentioned(const core::Term& term, const core::Program& program,
                   std::set<core::ChorId>& chors) {
  const auto* mention = std::get_if<term::ChorRef>(&term.node);
  if (mention != nullptr && chors.insert(mention->chor).second) {
    add_mentioned(*program.chors[mention->chor].lambda, program, chors);
  }
  core::for_each_child(term, [&](const core::Term& part) { add_mentioned(part, program, chors); });
}

/// What `main` reaches. Its own file counts whole, because lqc also refuses a `chor` that nothing
/// calls, and damage may fall there.
std::set<core::ChorId> chors_in_use(const core::Program& program) {
  const std::optional<core::ChorId> main = program.find_chor("main");
  std::set<core::ChorId> chors;
  for (core::ChorId id; id.index < program.chors.size(); ++id.index) {
    const core::Chor& chor = program.chors[id];
    if (main && chor.span.file != program.chors[*main].span.file) continue;
    if (chors.insert(id).second) add_mentioned(*chor.lambda, program, chors);
  }
  return chors;
}

}  // namespace

PaperVerdict project_as_in_paper(const core::Program& program) {
  // Between two ends of declared ranges, all ranks project alike.
  std::set<core::Rank> ranks;
  for (const core::NamedRanks& declared : program.declared) {
    for (const auto [begin, end] : declared.ranks.intervals()) ranks.insert({begin, end});
  }
  std::erase_if(ranks, [&](core::Rank rank) { return !program.everyone.contains(rank); });
  const std::set<core::ChorId> chors = chors_in_use(program);
  PaperVerdict verdict = PaperVerdict::Projects;
  try {
    for (const core::Rank rank : ranks) {
      PaperProjector projector(program, rank);
      for (const core::ChorId id : chors) {
        const core::Chor& chor = program.chors[id];
        // The side conditions α ∉ fv(⟦C⟧) and x ∉ fv(⟦C⟧), all at once.
        if (has_free_variable(projector.project(*chor.lambda, {}))) return PaperVerdict::Undefined;
      }
      if (projector.merged_unequal_receives()) verdict = PaperVerdict::ProjectsWithUnequalReceives;
    }
  } catch (const NoProjection& failure) {
    return failure.verdict;
  }
  return verdict;
}

}  // namespace lqc::property
