#include "lsp/describe.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/print.hpp"

namespace lqc::lsp {
namespace {

using core::TypeTag;

/// By core::CollectiveOp.
constexpr auto kCollectiveHelp = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"scatter(xs: [T]@L, S) -> [T]@each S",
     "Splits the array into blocks, one for each member of S in rank order."},
    {"gather(parts: [T]@each S, To) -> [T]@To", "Joins the members' arrays in rank order."},
    {"reduce(x: T@each S, op, To) -> T@To", "Combines the members' values in rank order."},
    {"scan(x: T@each S, op) -> T@each S",
     "Gives each member the combination of the values up to and including its own."},
    {"shift(x: T@each S, k, edge) -> T@each S",
     "Member i gets the value of member i - k, or `edge` if there is none."},
    {"rotate(x: T@each S, k) -> T@each S",
     "Member i gets the value of member i - k, round a ring."},
    {"alltoall(xs: [T]@each S) -> [T]@each S", "Element i of each array goes to member i."},
    {"farm(tasks: [T]@L, S, f: fn(T) -> R) -> [R]@L",
     "Runs each task once, on whichever member of S is free. The results are in task order. With "
     "teams for S and a `chor` for f, each task runs on a whole team."},
    {"steer(tasks: [T]@L, S, f: fn(T) -> R, state: State@L,\n"
     "      next: fn(inout State, T, R) -> [T]) -> State@L",
     "Runs tasks on S. L calls `next` as each result arrives, and it gives further tasks."},
    {"explore(tasks: [T]@L, S, f: fn(T) -> (R, [T]), zero: R, op) -> R@L",
     "Runs tasks, and those that they give, on S. The results are combined in any order."},
    {"teams(key: int@each S) -> Teams<S>",
     "Members with one key form a team. `on Team, key in` runs a block in all teams at once."},
    {"exchange(out: [(loc<S>, T)]@each S) -> [(loc<S>, T)]@each S",
     "Sends each value to the member beside it. Gives those that came, each beside its sender."},
    {"halo(&u: ArrayN<T>@each S, grid: GridN<S>, width)",
     "Fills the outer `width` layers of each block from its neighbours, corners too."},
    {"redistribute(a: ArrayN<T>@each S, from: GridN<S>, to: GridN<S>) -> ArrayN<T>@each S",
     "Gives the blocks of the same whole array under another grid."},
    {"scatter(a: ArrayN<T>@L, grid: GridN<S>) -> ArrayN<T>@each S",
     "Gives each member of the grid its block of the array."},
    {"gather(a: ArrayN<T>@each S, grid: GridN<S>, To) -> ArrayN<T>@To",
     "Joins the blocks of the grid's members into one array."},
    {"save_lines(path, lines: [string]@each S)",
     "Writes one text file from the members' lines, in rank order."},
    {"save_blocks(path, a: A@each S, grid)\nsave_blocks(path, name, a: A@each S, grid)",
     "Writes one .npy, .npz or .h5 array from the members' blocks. No rank holds the whole."},
});

/// The start of `text`, if all of it would fill the screen.
std::string abridged(std::string_view text) {
  constexpr int kMostLines = 16;
  text = text.substr(0, text.find_last_not_of(" \t\r\n;") + 1);
  std::string shown;
  int lines = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (ends_line(text, i)) {
      if (++lines == kMostLines) return shown + "\n...";
      shown += '\n';
    } else if (text[i] != '\r') {
      shown += text[i];
    }
  }
  return shown;
}

std::string ranks_in_words(const core::RankSet& ranks) {
  std::vector<std::string> runs;
  for (const auto& [begin, end] : ranks.intervals()) {
    const std::string last = end == core::RankSet::kOpenEnd ? "the last" : std::to_string(end - 1);
    runs.push_back(end == begin + 1 ? last : fmt::format("{} to {}", begin, last));
  }
  return fmt::format("{} {}.", ranks.size() == 1 ? "Rank" : "Ranks", core::comma_separated(runs));
}

class Describer {
 public:
  Describer(const Analysis& analysis, const check::NameUse& use)
      : analysis_(analysis), program_(analysis.program), use_(use) {}

  Description operator()(const check::LocalName& local) const {
    return {local.declaration,
            variable_text(local.is_mutable, text(local.declaration), *use_.type),
            {use_.site ? site_text() : "Local to whichever location runs this code."}};
  }

  Description operator()(core::VariableId id) const {
    const core::Variable& variable = program_.variables[id];
    return {variable.span,
            variable_text(variable.is_mutable, variable.name, *variable.type),
            {holders_text(*variable.type), site_text()}};
  }

  Description operator()(core::TypeVariableId id) const {
    constexpr std::array<std::string_view, 4> kKinds{"loc", "locs", "type", "chor"};
    const core::TypeVariable& variable = program_.type_variables[id];
    const std::string_view kind = kKinds[static_cast<std::size_t>(variable.kind)];
    Description result{variable.span, variable.is_picked
                                          ? fmt::format("let {} {}", kind, variable.name)
                                          : fmt::format("{}: {}", variable.name, kind)};
    if (core::is_location_kind(variable.kind)) {
      result.paragraphs.push_back(fmt::format(
          "{} in `{}`, {}.", variable.kind == core::Kind::Loc ? "One location" : "A set",
          to_string(variable.bound, program_),
          variable.is_picked ? "picked while the job runs" : "given by the caller"));
    }
    return result;
  }

  Description operator()(core::FunctionId id) const {
    const Span name = program_.functions[id].span;
    const check::Effect& effect = analysis_.index.effects.at(id);
    return documented(name, fmt::format("{}fn {}", effect.io ? "io " : "", header(name)),
                      effect_text(effect, name));
  }

  Description operator()(core::ChorId id) const {
    const Span name = program_.chors[id].span;
    const auto& on = std::get<syntax::Function>(declaration(name).node).on;
    return documented(name, "chor " + header(name),
                      on ? fmt::format("Only `{}` takes part in a call.", text(on->span))
                         : "Every location takes part in a call.");
  }

  Description operator()(core::GlobalId id) const {
    const core::Global& global = program_.globals[id];
    return documented(global.span, source_of(global.span),
                      global.is_param
                          ? fmt::format("Known everywhere. Set with `--{}`.", global.name)
                          : "Known everywhere.");
  }

  Description operator()(check::RanksId id) const {
    const core::NamedRanks& named = program_.declared[id.index];
    return documented(named.span,
                      named.is_location ? "location " + named.name : source_of(named.span),
                      named.ranks.empty() ? "" : ranks_in_words(named.ranks));
  }

  Description operator()(core::DataId id) const {
    const core::DataType& data = program_.data_types[id];
    std::string code = source_of(data.span);
    // The library's private fields are no business of the user's.
    if (data.is_library && code.find(" _") != std::string::npos) {
      code = abridged(code.substr(0, code.find('{')));
    }
    return documented(data.span, std::move(code), "");
  }

  Description operator()(check::Constructor constructor) const {
    const core::DataType& data = program_.data_types[constructor.data];
    if (data.form == core::DataType::Form::Struct) return (*this)(constructor.data);
    const core::DataType::Variant& variant = data.variants[constructor.variant];
    std::vector<std::string> fields;
    fields.reserve(variant.fields.size());
    for (const auto& field : variant.fields) fields.push_back(to_string(*field.type, program_));
    return {variants_of(data.span)[constructor.variant].name.span,
            fmt::format("{}::{}{}", data.name, variant.name,
                        fields.empty() ? "" : "(" + core::comma_separated(fields) + ")"),
            {declaration(data.span).doc}};
  }

  Description operator()(const check::FieldName& field) const {
    const syntax::Name& name = variants_of(field.owner).front().fields[field.index].name.value();
    return {name.span,
            fmt::format("{}: {}", name.text, to_string(*use_.type, program_)),
            {fmt::format("A field of `{}`.", text(field.owner))}};
  }

  Description operator()(core::CollectiveOp op) const {
    const auto [code, meaning] = kCollectiveHelp.at(static_cast<std::size_t>(op));
    return {std::nullopt, std::string(code), {std::string(meaning)}};
  }

  Description operator()(core::Reduction reduction) const {
    return {std::nullopt,
            std::string(spelling(reduction)),
            {"A built-in reduction. On arrays it works element by element."}};
  }

 private:
  std::string_view text(Span span) const { return analysis_.sources.text(span); }
  const syntax::Declaration& declaration(Span name) const {
    return *analysis_.declarations.at(name);
  }
  std::string source_of(Span name) const { return abridged(text(declaration(name).span)); }
  const std::vector<syntax::TypeDecl::Variant>& variants_of(Span name) const {
    return std::get<syntax::TypeDecl>(declaration(name).node).variants;
  }

  Description documented(Span name, std::string code, std::string fact) const {
    return {name, std::move(code), {declaration(name).doc, std::move(fact)}};
  }

  /// A function as it is written, from its name to its body.
  std::string header(Span name) const {
    const syntax::Declaration& whole = declaration(name);
    const auto* function = std::get_if<syntax::Function>(&whole.node);
    return abridged(text({name.file, name.begin,
                          function != nullptr ? function->body->span.begin : whole.span.end}));
  }

  std::string effect_text(const check::Effect& effect, Span name) const {
    if (!effect.io) return effect.is_pure() ? "Pure." : "Pure if the functions given to it are.";
    const std::string_view cause = text(*effect.io);
    const bool is_quotable = *effect.io != name && !analysis_.sources[name.file].is_library &&
                             cause.find_first_of("\r\n") == std::string_view::npos;
    return fmt::format("It {}, so it runs at one location or under `each`.",
                       is_quotable ? fmt::format("uses `{}`", cause) : "is `io`");
  }

  std::string variable_text(bool is_mutable, std::string_view name, const core::Type& type) const {
    return fmt::format("{} {}: {}", is_mutable ? "var" : "let", name, to_string(type, program_));
  }

  std::string holders_text(const core::Type& type) const {
    const std::string who = in_words(type.set, program_);
    switch (type.tag) {
      case TypeTag::At:
        return fmt::format("Held by {}.", who);
      case TypeTag::Each:
        return fmt::format("Per-rank: each member of {} has its own.",
                           to_string(type.set, program_));
      case TypeTag::Teams:
        return fmt::format("Each member of {} knows its own team.", to_string(type.set, program_));
      case TypeTag::ChorFunction:
        return fmt::format("A call involves {}.", who);
      case TypeTag::Data:
        return "Every location knows its constructor.";
      default:
        return "";
    }
  }

  std::string site_text() const {
    const auto& sites = analysis_.index.sites;
    const auto site = use_.site ? sites.find(*use_.site) : sites.end();
    if (site == sites.end()) return "";
    const auto& [where, each] = site->second;
    return each ? fmt::format("This code runs on each member of {}.", to_string(where, program_))
                : fmt::format("This code runs at {}.", in_words(where, program_));
  }

  const Analysis& analysis_;
  const core::Program& program_;
  const check::NameUse& use_;
};

std::optional<Description> describe_import(const Analysis& analysis, Span point) {
  for (const auto& [span, file] : analysis.imports) {
    if (span.file != point.file || point.begin < span.begin || point.begin >= span.end) continue;
    Description result{Span{file}, abridged(analysis.sources.text(span)), {}, span};
    for (const syntax::File& parsed : analysis.files) {
      if (parsed.id == file) result.paragraphs.push_back(parsed.doc);
    }
    return result;
  }
  return std::nullopt;
}

std::optional<Description> describe_name(const Analysis& analysis, Span point) {
  const auto& uses = analysis.index.uses;
  const auto after = uses.upper_bound({point.file, point.begin, UINT32_MAX});
  if (after == uses.begin()) return std::nullopt;
  const auto& [span, use] = *std::prev(after);
  if (span.file != point.file || span.end < point.begin) return std::nullopt;
  Description result = std::visit(Describer(analysis, use), use.referent);
  result.subject = span;
  return result;
}

}  // namespace

std::optional<Description> describe_at(const Analysis& analysis, FileId file,
                                       std::uint32_t offset) {
  std::optional<Description> result = describe_name(analysis, {file, offset, offset});
  if (!result) result = describe_import(analysis, {file, offset, offset});
  if (result) std::erase(result->paragraphs, "");
  return result;
}

}  // namespace lqc::lsp
