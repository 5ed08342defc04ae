#include "syntax/print.hpp"

#include <fmt/format.h>

#include <array>
#include <string_view>

namespace lqc::syntax {
namespace {

/// Each `show` gives one item, or nothing for an absent part.
class TreePrinter {
 public:
  template <class... Parts>
  static std::string form(const Parts&... parts) {
    return "(" + joined({show(parts)...}) + ")";
  }

  // The trees, and what holds them.
  static std::string show(const Expr& expr) { return show(expr.node); }
  static std::string show(const Type& type) { return show(type.node); }
  static std::string show(const Pattern& pattern) { return show(pattern.node); }
  static std::string show(const Statement& statement) { return show(statement.node); }
  template <class... Nodes>
  static std::string show(const std::variant<Nodes...>& node) {
    return std::visit([](const auto& chosen) { return show(chosen); }, node);
  }
  template <class Part>
  static std::string show(const std::unique_ptr<Part>& part) {
    return part ? show(*part) : "";
  }
  template <class Part>
  static std::string show(const std::optional<Part>& part) {
    return part ? show(*part) : "";
  }
  template <class Part>
  static std::string show(const std::vector<Part>& parts) {
    std::vector<std::string> shown;
    shown.reserve(parts.size());
    for (const Part& part : parts) shown.push_back(show(part));
    return joined(shown);
  }

 private:
  static std::string joined(const std::vector<std::string>& items) {
    std::string text;
    for (const std::string& item : items) {
      if (!text.empty() && !item.empty()) text += ' ';
      text += item;
    }
    return text;
  }
  static std::string_view flag(bool is_set, std::string_view word) { return is_set ? word : ""; }
  /// `(head part)`, if there is a part.
  template <class Part>
  static std::string clause(std::string_view head, const Part& part) {
    const std::string shown = show(part);
    return shown.empty() ? "" : form(head, shown);
  }
  template <class Part>
  static std::string or_blank(const Part& part) {
    return part ? show(part) : "_";
  }
  static std::string labelled(const std::optional<Name>& label, const std::string& item) {
    return label ? label->text + ":" + item : item;
  }
  static std::string qualified(const std::unique_ptr<Name>& qualifier, const Name& name) {
    return qualifier ? qualifier->text + "::" + name.text : name.text;
  }
  static std::string quoted(std::string_view text) {
    std::string result = "\"";
    for (const char c : text) {
      const bool is_plain = static_cast<unsigned char>(c) >= ' ' && c != '"' && c != '\\';
      result += is_plain ? std::string(1, c) : fmt::format("\\x{:02X}", static_cast<int>(c));
    }
    return result + '"';
  }

  static std::string show(std::string_view text) { return std::string(text); }
  static std::string show(std::uint64_t number) { return std::to_string(number); }
  static std::string show(const Name& name) { return name.text; }
  static std::string show(const Set& set) { return "{" + show(set.names) + "}"; }

  // Types
  static std::string show(const TypeParameter& p) {
    return p.kind ? form(p.name, p.kind, p.bound) : p.name.text;
  }
  static std::string show(const NamedType& t) {
    return t.arguments.empty() ? t.name.text : form(t.name, t.arguments);
  }
  static std::string show(const TupleType& t) { return form("tuple", t.elements); }
  static std::string show(const ArrayType& t) { return form("array", t.element); }
  static std::string show(const FunctionType::Parameter& p) {
    return p.inout ? form("inout", p.type) : show(p.type);
  }
  static std::string show(const FunctionType& t) {
    return form(flag(t.io, "io"), t.is_chor ? "chor" : "fn", clause("<>", t.type_parameters),
                form(t.parameters), clause("->", t.result), clause("on", t.on));
  }
  static std::string show(const LocatedType& t) {
    return form(t.each ? "@each" : "@", t.type, t.where);
  }

  // Patterns
  static std::string show(const WildcardPattern& /*p*/) { return "_"; }
  static std::string show(const NamePattern& p) {
    return p.holders ? form("at", p.holders, p.name) : p.name.text;
  }
  static std::string show(const LiteralPattern& p) { return show(p.value); }
  static std::string show(const TuplePattern& p) { return form("tuple", p.elements); }
  static std::string show(const ConstructorPattern::Field& f) {
    return labelled(f.label, show(f.pattern));
  }
  static std::string show(const ConstructorPattern& p) {
    return form(qualified(p.qualifier, p.name), p.fields);
  }
  static std::string show(const AlternativesPattern& p) { return form("|", p.alternatives); }

  // Functions and statements
  static std::string show(const Parameter& p) {
    return form(flag(p.inout, "inout"), p.name, p.type);
  }
  static std::string show(const Function& f) {
    return form(f.is_chor ? "chor" : "fn", f.name, clause("<>", f.type_parameters),
                form(f.parameters), clause("->", f.result), clause("on", f.on), f.body);
  }
  static std::string show(const Let& s) {
    return form(s.is_var ? "var" : "let", s.pattern, clause(":", s.type), s.value);
  }
  static std::string show(const Pick& s) {
    constexpr std::array<std::string_view, 3> kHeads{"let-loc", "let-locs", "let-type"};
    return form(kHeads[static_cast<std::size_t>(s.kind)], s.binders, s.name, s.value);
  }
  static std::string show(const Select& s) {
    return form("select", s.sender, s.left ? "left" : "right", s.receivers);
  }
  static std::string show(const Discard& s) { return form("discard", s.value); }

  // Expressions
  static std::string show(const IntLiteral& e) {
    return e.is_decimal ? show(e.value) : fmt::format("{:#x}", e.value);
  }
  static std::string show(const FloatLiteral& e) { return fmt::format("{}f", e.value); }
  static std::string show(const BoolLiteral& e) { return e.value ? "true" : "false"; }
  static std::string show(const FormatSpec& f) {
    return (f.align != 0 ? f.fill + f.align : "") + (f.plus ? "+" : "") + (f.zero ? "0" : "") +
           (f.width != 0 ? std::to_string(f.width) : "") +
           (f.precision ? "." + std::to_string(*f.precision) : "") +
           std::string(f.style != 0 ? 1 : 0, f.style);
  }
  static std::string show(const StringLiteral::Part& p) {
    if (!p.value) return quoted(p.text);
    const std::string format = p.format == FormatSpec{} ? "" : quoted(show(p.format));
    return joined({p.text.empty() ? "" : quoted(p.text), form("show", p.value, format)});
  }
  static std::string show(const StringLiteral& e) {
    return e.parts.size() == 1 && !e.parts.front().value ? show(e.parts) : form("string", e.parts);
  }
  static std::string show(const NameExpr& e) {
    const std::string name = qualified(e.qualifier, e.name);
    return e.type_arguments.empty() ? name : form("<>", name, e.type_arguments);
  }
  static std::string show(const Self& /*e*/) { return "self"; }
  static std::string show(const TypeRep& e) { return form("tyrep", e.type); }
  static std::string show(const Tuple& e) { return form("tuple", e.elements); }
  static std::string show(const Array& e) { return form("array", e.elements); }
  static std::string show(const Unary& e) { return form(spelling(e.op), e.operand); }
  static std::string show(const Binary& e) { return form(spelling(e.op), e.left, e.right); }
  static std::string show(const Range& e) {
    const std::string ends = form(e.inclusive ? "..=" : "..", or_blank(e.begin), or_blank(e.end));
    return e.step ? form("by", ends, e.step) : ends;
  }
  static std::string show(const Cast& e) { return form("as", e.value, e.type); }
  static std::string show(const Call::Argument& a) {
    return labelled(a.label, (a.inout ? "&" : "") + show(a.value));
  }
  static std::string show(const Call& e) { return form("call", e.callee, e.arguments); }
  static std::string show(const Index& e) { return form("index", e.base, e.indices); }
  static std::string show(const Field& e) { return form(".", e.base, e.name); }
  static std::string show(const Closure::Parameter& p) {
    return p.type ? form(":", p.pattern, p.type) : show(p.pattern);
  }
  static std::string show(const Closure& e) {
    return form("closure", form(e.parameters), clause("->", e.result), e.body);
  }
  static std::string show(const Block& e) { return form("block", e.statements, e.result); }
  static std::string show(const If& e) {
    return form("if", e.condition, e.then_branch, e.else_branch);
  }
  static std::string show(const Match::Arm& a) {
    return form("=>", a.pattern, clause("if", a.guard), a.body);
  }
  static std::string show(const Match& e) { return form("match", e.scrutinee, e.arms); }
  static std::string show(const While& e) { return form("while", e.condition, e.body); }
  static std::string show(const For& e) { return form("for", e.pattern, e.sequence, e.body); }
  static std::string show(const Return& e) { return form("return", e.value); }
  static std::string show(const Break& /*e*/) { return "break"; }
  static std::string show(const Continue& /*e*/) { return "continue"; }
  static std::string show(const Assign& e) {
    return form(std::string(e.op ? spelling(*e.op) : "") + "=", e.target, e.value);
  }
  static std::string show(const Located& e) {
    return form(e.each ? "each" : "at", e.where, e.code);
  }
  static std::string show(const Send& e) {
    return form("~>", e.value, clause("from", e.sender), or_blank(e.receivers));
  }
  static std::string show(const Conclave& e) { return form("on", e.members, e.body); }
  static std::string show(const OnTeams& e) {
    return form("on-teams", e.team, clause("key", e.key), e.teams, e.body);
  }
  static std::string show(const Lambda& e) { return show(e.function); }
  static std::string show(const ForLoc& e) { return form("for-loc", e.name, e.members, e.body); }

  // Declarations
  static std::string show(const LocationDecl& d) { return form("location", d.name, d.rank); }
  static std::string show(const LocationsDecl::Ranks& r) {
    return form("..", r.begin, or_blank(r.end));
  }
  static std::string show(const LocationsDecl& d) { return form("locations", d.name, d.members); }
  static std::string show(const GlobalDecl& d) {
    return form(d.is_param ? "param" : "const", d.name, d.type, d.value);
  }
  static std::string show(const TypeDecl::Field& f) { return labelled(f.name, show(f.type)); }
  static std::string show(const TypeDecl::Variant& v) { return form(v.name, v.fields); }
  static std::string show(const TypeDecl& d) {
    constexpr std::array<std::string_view, 4> kHeads{"struct", "enum", "chor-enum", "extern-type"};
    return form(kHeads[static_cast<std::size_t>(d.kind)], d.name, clause("<>", d.type_parameters),
                d.variants);
  }
  static std::string show(const ExternDecl& d) {
    return form("extern", d.library ? quoted(*d.library) : "", flag(d.pure, "pure"), d.function);
  }
  static std::string show(const ImportDecl& d) { return form("import", quoted(d.path)); }
};

}  // namespace

std::string print(const File& file) {
  std::string text;
  for (const Declaration& declaration : file.declarations) {
    text += TreePrinter::show(declaration.node) + '\n';
  }
  return text;
}

std::string print(const Expr& expr) {
  return TreePrinter::show(expr);
}

}  // namespace lqc::syntax
