// The compiler: translate, optimise, emit and link. It uses LLVM's C interface where that will do,
// which is the same in every supported version and much quicker to build against.

#include "jit/module.hpp"

#include <llvm-c/Core.h>
#include <llvm-c/LLJIT.h>
#include <llvm-c/Target.h>
#include <llvm-c/TargetMachine.h>

#include <memory>
#include <set>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "jit/handles.hpp"
#include "jit/passes/pipeline.hpp"
#include "jit/settings.hpp"
#include "jit/translator.hpp"

namespace lqc::jit {
namespace {

Owned<LLVMTargetMachineRef> host_machine() {
  static const bool kHasTarget = [] {
    adjust_llvm_settings();
    return LLVMInitializeNativeTarget() == 0 && LLVMInitializeNativeAsmPrinter() == 0;
  }();
  const std::string triple = take_message(LLVMGetDefaultTargetTriple());
  LLVMTargetRef target = nullptr;
  if (!kHasTarget || LLVMGetTargetFromTriple(triple.c_str(), &target, nullptr) != 0) {
    throw std::runtime_error("LLVM cannot generate code for " + triple);
  }
  const std::string processor = take_message(LLVMGetHostCPUName());
  const std::string features = take_message(LLVMGetHostCPUFeatures()) + tuning_for(processor);
  return {LLVMCreateTargetMachine(target, triple.c_str(), processor.c_str(), features.c_str(),
                                  LLVMCodeGenLevelDefault, LLVMRelocPIC, LLVMCodeModelSmall),
          LLVMDisposeTargetMachine};
}

class LlvmCompiler : public local::Compiler {
 public:
  LlvmCompiler() {
    LLVMOrcLLJITRef jit = nullptr;
    throw_if(LLVMOrcCreateLLJIT(&jit, nullptr));
    jit_.reset(jit);
    // For the calls that LLVM adds by itself, such as memcpy and fmod.
    LLVMOrcDefinitionGeneratorRef process = nullptr;
    throw_if(LLVMOrcCreateDynamicLibrarySearchGeneratorForProcess(
        &process, LLVMOrcLLJITGetGlobalPrefix(jit), nullptr, nullptr));
    LLVMOrcJITDylibAddGenerator(LLVMOrcLLJITGetMainJITDylib(jit), process);
  }

  local::NativeEntry compile(const local::CompileUnit& unit) override {
    const std::string name = "lqc_unit_" + std::to_string(units_++);
    llvm::LLVMContext context;
    context.setDiscardValueNames(true);
    llvm::Module module(name, context);
    module.setTargetTriple(take_message(LLVMGetTargetMachineTriple(machine_.get())));
    module.setDataLayout(LLVMOrcLLJITGetDataLayoutStr(jit_.get()));
    PlaceNumbers numbers(module);
    translate_unit(unit, module, name, numbers);
    numbers.finish();
    optimise(module, machine_.get(), unit);
    define_addresses(module);
    return link(module, name, numbers);
  }

  const Span* place_of(std::uintptr_t address) const override { return places_.find(address); }

 private:
  void define_addresses(const llvm::Module& module) {
    std::vector<LLVMOrcCSymbolMapPair> symbols;
    for (const llvm::Function& function : module) {
      llvm::StringRef digits = function.getName();
      std::uint64_t address = 0;
      if (!digits.consume_front(kAddressPrefix) || digits.getAsInteger(10, address) ||
          !defined_.insert(address).second) {
        continue;
      }
      symbols.push_back({LLVMOrcLLJITMangleAndIntern(jit_.get(), function.getName().str().c_str()),
                         {address, {LLVMJITSymbolGenericFlagsExported, 0}}});
    }
    if (symbols.empty()) return;
    throw_if(LLVMOrcJITDylibDefine(LLVMOrcLLJITGetMainJITDylib(jit_.get()),
                                   LLVMOrcAbsoluteSymbols(symbols.data(), symbols.size())));
  }

  local::NativeEntry link(llvm::Module& module, const std::string& name,
                          const PlaceNumbers& numbers) {
    char* message = nullptr;
    LLVMMemoryBufferRef object = nullptr;
    if (LLVMTargetMachineEmitToMemoryBuffer(machine_.get(), wrap(&module), LLVMObjectFile, &message,
                                            &object) != 0) {
      throw std::runtime_error("LLVM: " + take_message(message));
    }
    std::vector<PlaceRow> rows =
        read_places({LLVMGetBufferStart(object), LLVMGetBufferSize(object)}, name, numbers);
    throw_if(
        LLVMOrcLLJITAddObjectFile(jit_.get(), LLVMOrcLLJITGetMainJITDylib(jit_.get()), object));
    LLVMOrcExecutorAddress entry = 0;
    throw_if(LLVMOrcLLJITLookup(jit_.get(), &entry, name.c_str()));
    places_.add(entry, std::move(rows));
    return reinterpret_cast<local::NativeEntry>(entry);
  }

  Owned<LLVMTargetMachineRef> machine_ = host_machine();
  Owned<LLVMOrcLLJITRef> jit_{
      nullptr, [](LLVMOrcLLJITRef jit) { LLVMConsumeError(LLVMOrcDisposeLLJIT(jit)); }};
  std::set<std::uint64_t> defined_;
  std::size_t units_ = 0;
  PlaceMap places_;
};

}  // namespace
}  // namespace lqc::jit

lqc::local::Compiler* lqc_new_compiler(std::uint64_t fingerprint) {
  return fingerprint == lqc::jit::kFingerprint ? new lqc::jit::LlvmCompiler : nullptr;
}
