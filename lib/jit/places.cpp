#include "jit/places.hpp"

#include <llvm-c/Core.h>
#include <llvm-c/DebugInfo.h>
#include <llvm/DebugInfo/DWARF/DWARFContext.h>
#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/Object/ObjectFile.h>

#include <algorithm>
#include <optional>

namespace lqc::jit {
namespace {

template <class T>
std::optional<T> if_present(llvm::Expected<T> expected) {
  if (expected) return std::move(*expected);
  llvm::consumeError(expected.takeError());
  return std::nullopt;
}

std::optional<std::uint64_t> address_in(const llvm::object::ObjectFile& object,
                                        llvm::StringRef name) {
  for (const llvm::object::SymbolRef& symbol : object.symbols()) {
    if (if_present(symbol.getName()) == name) return if_present(symbol.getAddress());
  }
  return std::nullopt;
}

}  // namespace

PlaceNumbers::PlaceNumbers(llvm::Module& module)
    : builder_(LLVMCreateDIBuilder(wrap(&module))),
      file_(LLVMDIBuilderCreateFile(builder_, "-", 1, "", 0)) {
  module.addModuleFlag(llvm::Module::Warning, "Debug Info Version", LLVMDebugMetadataVersion());
  LLVMDIBuilderCreateCompileUnit(builder_, LLVMDWARFSourceLanguageC, file_, "", 0, 1, "", 0, 0, "",
                                 0, LLVMDWARFEmissionLineTablesOnly, 0, 0, 0, "", 0, "", 0);
}

PlaceNumbers::~PlaceNumbers() {
  LLVMDisposeDIBuilder(builder_);
}

llvm::DebugLoc PlaceNumbers::start(llvm::Function& function, const local::Routine& routine) {
  const auto first = std::find_if(routine.sites.begin(), routine.sites.end(),
                                  [](const std::optional<Span>& site) { return site.has_value(); });
  if (first == routine.sites.end()) return {};
  const unsigned number = number_of(**first);
  LLVMMetadataRef type =
      LLVMDIBuilderCreateSubroutineType(builder_, file_, nullptr, 0, LLVMDIFlagZero);
  LLVMSetSubprogram(wrap(&function),
                    LLVMDIBuilderCreateFunction(builder_, file_, "-", 1, "", 0, file_, number, type,
                                                1, 1, number, LLVMDIFlagZero, 1));
  return at(function, **first);
}

llvm::DebugLoc PlaceNumbers::at(llvm::Function& function, const Span& place) {
  return llvm::DILocation::get(function.getContext(), number_of(place), 0,
                               function.getSubprogram());
}

unsigned PlaceNumbers::number_of(const Span& place) {
  if (places_.back() != &place) places_.push_back(&place);
  return static_cast<unsigned>(places_.size() - 1);
}

void PlaceNumbers::finish() {
  LLVMDIBuilderFinalize(builder_);
}

// All of a unit's functions are in one section, so their distances hold wherever it is loaded.
std::vector<PlaceRow> read_places(std::string_view object, std::string_view entry_name,
                                  const PlaceNumbers& numbers) {
  const auto file = if_present(llvm::object::ObjectFile::createObjectFile({object, ""}));
  const std::optional<std::uint64_t> entry = file ? address_in(**file, entry_name) : std::nullopt;
  if (!file || !entry) return {};

  std::vector<PlaceRow> rows;
  const std::unique_ptr<llvm::DWARFContext> dwarf = llvm::DWARFContext::create(**file);
  for (const auto& unit : dwarf->compile_units()) {
    const llvm::DWARFDebugLine::LineTable* table = dwarf->getLineTableForUnit(unit.get());
    if (table == nullptr) continue;
    for (const llvm::DWARFDebugLine::Row& row : table->Rows) {
      const auto offset = static_cast<std::int64_t>(row.Address.Address - *entry);
      if (row.EndSequence != 0) {
        rows.push_back({offset, nullptr});
      } else if (row.Line != 0) {
        rows.push_back({offset, numbers[row.Line]});
      }
    }
  }
  std::stable_sort(rows.begin(), rows.end(),
                   [](const PlaceRow& a, const PlaceRow& b) { return a.offset < b.offset; });
  return rows;
}

void PlaceMap::add(std::uintptr_t entry, std::vector<PlaceRow> rows) {
  tables_.push_back({entry, std::move(rows), newest_.load()});
  newest_.store(&tables_.back());
}

const Span* PlaceMap::find(std::uintptr_t address) const {
  for (const Table* table = newest_.load(); table != nullptr; table = table->older) {
    const auto after = std::upper_bound(
        table->rows.begin(), table->rows.end(), static_cast<std::int64_t>(address - table->entry),
        [](std::int64_t offset, const PlaceRow& row) { return offset < row.offset; });
    if (after != table->rows.begin() && after[-1].place != nullptr) return after[-1].place;
  }
  return nullptr;
}

}  // namespace lqc::jit
