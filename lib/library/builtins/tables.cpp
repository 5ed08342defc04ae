#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <memory_resource>

#include "core/program.hpp"
#include "library/builtins/builtins.hpp"
#include "library/builtins/numeric_arrays.hpp"
#include "library/formats/error.hpp"
#include "library/formats/table/reader.hpp"
#include "library/formats/table/writer.hpp"
#include "os/files.hpp"

namespace lqc::library {
namespace {

using local::ShapeKind;

const local::Shape* shape_of_cells(local::Shapes& shapes) {
  return shapes.array(shapes.simple(ShapeKind::U8));
}

/// Has a long column built inside a `[u8]`, which the table then keeps. A copy would have to touch
/// as much new memory again, which is slow.
class ColumnMemory final : public std::pmr::memory_resource {
 public:
  explicit ColumnMemory(const local::Shape* shape) : shape_(shape) {}

  /// `cells` must not change afterwards.
  static Value array_of(const local::Shape* shape, const Cells& cells) {
    const auto* memory = dynamic_cast<const ColumnMemory*>(cells.get_allocator().resource());
    if (memory == nullptr || !memory->arrays_.contains(cells.data())) {
      return Value::array_of<char>(shape, cells);
    }
    Value array = memory->arrays_.at(cells.data());
    array.buffer()->length = std::ssize(cells);
    return array;
  }

 private:
  void* do_allocate(std::size_t bytes, std::size_t alignment) override {
    constexpr std::size_t kLong = 1U << 16U;
    if (bytes < kLong) return std::pmr::new_delete_resource()->allocate(bytes, alignment);
    Value array = Value::uninitialized(shape_, bytes);
    void* data = array.buffer()->data;
    arrays_.emplace(data, std::move(array));
    return data;
  }
  void do_deallocate(void* data, std::size_t bytes, std::size_t alignment) override {
    if (arrays_.erase(data) == 0)
      std::pmr::new_delete_resource()->deallocate(data, bytes, alignment);
  }
  bool do_is_equal(const memory_resource& other) const noexcept override { return this == &other; }

  const local::Shape* shape_;
  std::map<const void*, Value> arrays_;
};

Value read_table(const Call& call) {
  ColumnMemory memory(shape_of_cells(*call.result->owner));
  const std::string path(call.text(0));
  return table_value(call.result,
                     read_csv(os::read_file(path), path, call.text(1), nullptr, &memory));
}

TableView view_of(const Value& table) {
  const auto integers = [&](std::size_t i) { return table.field(i).elements<std::int64_t>(); };
  const Value cells = table.field(2);
  std::vector<std::string_view> columns(cells.size());
  for (std::size_t i = 0; i < columns.size(); ++i) columns[i] = bytes_in(cells.at(i));
  return {table.field(0).as_string(),
          texts_in(table.field(1)),
          std::move(columns),
          table.field(3).word(),
          integers(4),
          integers(5)};
}

/// The last argument has one element, or none.
template <class T>
std::optional<T> missing_value(const Call& call) {
  const auto given = call.arguments.back().elements<T>();
  return given.empty() ? std::nullopt : std::optional(given[0]);
}

template <class T, T (ColumnCursor::*next)(std::optional<T>)>
Value number_column(const Call& call) {
  const TableView table = view_of(call.arguments[0]);
  ColumnCursor cursor(table, table.column(call.text(1)));
  const auto missing = missing_value<T>(call);
  Value result = Value::uninitialized(call.result, table.rows);
  for (T& number : result.mutable_elements<T>()) number = (cursor.*next)(missing);
  return result;
}

Value numbers_by_row(const Call& call) {
  const TableView table = view_of(call.arguments[0]);
  std::vector<ColumnCursor> columns;
  for (const std::size_t i : table.numeric_columns()) columns.emplace_back(table, i);
  if (columns.empty() && table.rows > 0) {
    throw Error(fmt::format("{} has no column of numbers; at line {}, the first cell is {}",
                            table.path, table.line_of(0),
                            excerpt(ColumnCursor(table, 0).next_cell())));
  }
  const auto missing = missing_value<double>(call);
  Value rows = Value::array(call.result, table.rows);
  std::vector<double> numbers(columns.size());
  for (std::size_t row = 0; row < table.rows; ++row) {
    for (std::size_t i = 0; i < columns.size(); ++i) numbers[i] = columns[i].next_real(missing);
    rows.push(Value::array_of<double>(call.result->element(), numbers));
  }
  return rows;
}

Value names_of_numeric_columns(const Call& call) {
  const TableView table = view_of(call.arguments[0]);
  Value names = Value::array(call.result);
  for (const std::size_t i : table.numeric_columns()) names.push(call.of_text(table.names[i]));
  return names;
}

Value texts_of_column(local::Shapes& shapes, const TableView& table, std::size_t column) {
  Value texts = Value::array(shapes.array(shapes.simple(ShapeKind::String)), table.rows);
  ColumnCursor cursor(table, column);
  for (std::size_t row = 0; row < table.rows; ++row) {
    texts.push(Value::of_string(shapes, cursor.next_text()));
  }
  return texts;
}

Value named_text_column(const Call& call) {
  const TableView table = view_of(call.arguments[0]);
  return texts_of_column(call.machine.shapes(), table, table.column(call.text(1)));
}

Value texts_by_row(const Call& call) {
  const TableView table = view_of(call.arguments[0]);
  Value rows = Value::array(call.result, table.rows);
  std::vector<ColumnCursor> columns;
  columns.reserve(table.names.size());
  for (std::size_t i = 0; i < table.names.size(); ++i) columns.emplace_back(table, i);
  std::vector<std::string> texts(columns.size());
  for (std::size_t row = 0; row < table.rows; ++row) {
    for (std::size_t i = 0; i < texts.size(); ++i) texts[i] = columns[i].next_text();
    rows.push(array_of_texts(call.machine.shapes(), texts));
  }
  return rows;
}

/// Arrays, tuples and structs spread over several cells. `depth` stops a type that contains itself.
void add_cells(CsvWriter& writer, const Value& value, int depth = 0) {
  constexpr int kDeepest = 32;
  const local::Shape& shape = *value.shape();
  const bool spreads = depth < kDeepest && shape.owner->collection(shape) == nullptr;
  if (shape.is(ShapeKind::String)) {
    writer.add_text(value.as_string());
  } else if (shape.is_scalar()) {
    writer.add_plain(shape.is_real() && std::isnan(value.as_float()) ? "" : to_string(value));
  } else if (is_library_type(shape, "Option") && shape.fields(value.variant()).empty()) {
    writer.add_plain("");
  } else if (shape.axes() > 0) {
    add_cells(writer, flat_array_of(value).elements, depth);
  } else if (spreads && shape.is(ShapeKind::Array)) {
    for (std::size_t i = 0; i < value.size(); ++i) add_cells(writer, value.at(i), depth + 1);
  } else if (spreads && (shape.is(ShapeKind::Tuple) || shape.is(ShapeKind::Struct) ||
                         is_library_type(shape, "Option"))) {
    for (std::size_t i = 0; i < shape.fields(value.variant()).size(); ++i) {
      add_cells(writer, value.field(i), depth + 1);
    }
  } else {
    writer.add_text(to_string(value));
  }
}

Value write_table(const Call& call) {
  CsvWriter writer(call.text(0), texts_in(call.arguments[1]));
  const Value& rows = call.arguments[2];
  for (std::size_t i = 0; i < rows.size(); ++i) {
    add_cells(writer, rows.at(i));
    writer.end_row();
  }
  write_output(call, call.text(0), std::move(writer).finish());
  return {};
}

}  // namespace

bool is_library_type(const local::Shape& shape, std::string_view name) {
  return shape.data != nullptr && shape.data->is_library && shape.data->name == name;
}

/// The fields are those of `Table` in chor/files.chor, in order.
Value table_value(const local::Shape* shape, TableData table) {
  local::Shapes& shapes = *shape->owner;
  const local::Shape* bytes = shape_of_cells(shapes);
  Value columns = Value::array(shapes.array(bytes), table.columns.size());
  for (Cells& column : table.columns) {
    // Each is freed as it is taken, so that the table is never held twice.
    const Cells cells = std::move(column);
    columns.push(ColumnMemory::array_of(bytes, cells));
  }
  const auto integers = [&](std::span<const std::int64_t> elements) {
    return Value::array_of(shapes.array(shapes.simple(ShapeKind::Int)), elements);
  };
  std::array fields{Value::of_string(shapes, table.path),
                    array_of_texts(shapes, table.names),
                    std::move(columns),
                    Value::of_int(shapes, static_cast<std::int64_t>(table.rows)),
                    integers(table.lines),
                    integers(table.styles)};
  return Value::aggregate(shape, fields);
}

Value table_entries(const Value& table) {
  local::Shapes& shapes = *table.shape()->owner;
  const local::Shape* text = shapes.simple(ShapeKind::String);
  const local::Shape* pair = shapes.tuple(std::array{text, shapes.array(text)});
  const TableView view = view_of(table);
  Value entries = Value::array(shapes.array(pair), view.names.size());
  for (std::size_t i = 0; i < view.names.size(); ++i) {
    std::array fields{Value::of_string(shapes, view.names[i]), texts_of_column(shapes, view, i)};
    entries.push(Value::aggregate(pair, fields));
  }
  return entries;
}

std::span<const Builtin> table_builtins() {
  static constexpr auto kBuiltins = std::to_array<Builtin>({
      {"_read_csv", read_table},
      {"_floats", number_column<double, &ColumnCursor::next_real>},
      {"_ints", number_column<std::int64_t, &ColumnCursor::next_integer>},
      {"_numeric_rows", numbers_by_row},
      {"numeric_columns", names_of_numeric_columns},
      {"text_column", named_text_column},
      {"text_rows", texts_by_row},
      {"write_csv", write_table},
  });
  return kBuiltins;
}

}  // namespace lqc::library
