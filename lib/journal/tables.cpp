#include "journal/tables.hpp"

#include <array>

namespace lqc::journal {
namespace {

// A Table is `_path`, `_names`, `_columns`, `_rows`, `_lines` and `_styles`. A column is the bytes
// of its cells, each with this after it.
constexpr char kEndOfCell = '\xFF';

local::Value cells_of(const local::Value& column, const local::Shape* texts) {
  local::Value cells = local::Value::array(texts);
  const auto bytes = column.elements<char>();
  for (std::string_view rest(bytes.data(), bytes.size()); !rest.empty();) {
    const std::string_view cell = rest.substr(0, rest.find(kEndOfCell));
    cells.push(local::Value::of_string(*texts->owner, cell));
    rest.remove_prefix(cell.size() + 1);
  }
  return cells;
}

local::Value column_of(const local::Value& cells, const local::Shape* column) {
  std::string bytes;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    bytes.append(cells.at(i).as_string()).append(1, kEndOfCell);
  }
  return local::Value::array_of<char>(column, bytes);
}

}  // namespace

Form form_of_table(local::Shapes& shapes) {
  const local::Shape* text = shapes.simple(local::ShapeKind::String);
  const local::Shape* texts = shapes.array(text);
  const local::Shape* ints = shapes.array(shapes.simple(local::ShapeKind::Int));
  return {{R"({"path":)", R"(,"names":)", R"(,"columns":)", R"(,"lines":)", R"(,"styles":)"},
          {text, texts, shapes.array(texts), ints, ints},
          "}"};
}

std::vector<local::Value> parts_of_table(const local::Value& table) {
  const local::Value names = table.field(1);
  const local::Value stored = table.field(2);
  local::Value columns = local::Value::array(table.shape()->owner->array(names.shape()));
  for (std::size_t i = 0; i < stored.size(); ++i) {
    columns.push(cells_of(stored.at(i), names.shape()));
  }
  return {table.field(0), names, columns, table.field(4), table.field(5)};
}

std::optional<local::Value> assemble_table(const local::Shape& shape,
                                           std::span<const local::Value> parts) {
  const local::Value& columns = parts[2];
  const std::size_t count = columns.size();
  if (parts[1].size() != count || parts[4].size() != count || parts[3].size() % 2 != 0) {
    return std::nullopt;
  }
  const std::size_t rows = count == 0 ? 0 : columns.at(0).size();
  local::Value stored = local::Value::array(shape.fields()[2].shape);
  for (std::size_t i = 0; i < count; ++i) {
    if (columns.at(i).size() != rows) return std::nullopt;
    stored.push(column_of(columns.at(i), stored.shape()->element()));
  }
  std::array fields{parts[0], parts[1],
                    stored,   local::Value::of_int(*shape.owner, static_cast<std::int64_t>(rows)),
                    parts[3], parts[4]};
  return local::Value::aggregate(&shape, fields);
}

}  // namespace lqc::journal
