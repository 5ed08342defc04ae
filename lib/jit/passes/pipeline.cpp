#include "jit/passes/pipeline.hpp"

#include <llvm-c/Analysis.h>
#include <llvm-c/Transforms/PassBuilder.h>
#include <llvm/Config/llvm-config.h>
#include <llvm/IR/Module.h>

#include <utility>

#include "jit/handles.hpp"
#include "jit/passes/closures.hpp"
#include "jit/passes/outline.hpp"
#include "jit/passes/prefetching.hpp"
#include "jit/passes/recurrences.hpp"
#include "jit/passes/small_arrays.hpp"
#include "jit/passes/usual_counts.hpp"
#include "jit/passes/versioning.hpp"

namespace lqc::jit {
namespace {

using local::Inspection;

class Pipeline {
 public:
  Pipeline(llvm::Module& module, LLVMTargetMachineRef machine, const local::CompileUnit& unit)
      : module_(module),
        machine_(machine),
        inspection_(*unit.inspection),
        data_bytes_(unit.data_bytes) {}

  /// Loops are versioned after inlining, so that calls hide nothing, and before LLVM's own loop
  /// passes, which would rewrite the checks into forms that are harder to recognise.
  void run() {
    finish("translate", true);

    run_llvm(
        "globaldce,function(sroa,early-cse,simplifycfg),always-inline,cgscc(inline),globaldce,"
        "function(" +
        tidy_ + ")");
    finish("inline");

    move_closures();
    move_arrays_of_any_length();
    finish("keep-closures-local");

    run_llvm("function(loop(loop-rotate))");
    for_each_function(pin_usual_counts);
    finish("pin-usual-counts");

    for_each_function(mark_short_loops);
    run_llvm("function(loop(loop-unroll-full)," + tidy_ + ")");
    finish("unroll-short-loops");

    for_each_function(version_loops);
    finish("version-loops", true);

    run_llvm("default<O2>");
    for_each_function(keep_recurrences_scalar);
    if (data_bytes_ >= kLeastPrefetchedBytes) for_each_function(prefetch_streams);
    for_each_function(align_inner_loops);
    finish(Inspection::kLastLlvmPass);
  }

 private:
  /// A closure that another captures is free to go once that one has.
  void move_closures() {
    for (bool has_changed = true; std::exchange(has_changed, false);) {
      for_each_function([&](llvm::Function& function) {
        has_changed = keep_closures_local(function) || has_changed;
        has_changed = keep_arrays_local(function, Lengths::Constant) || has_changed;
      });
      if (!has_changed) return;
      if (inspection_.verifies) verify("keep-closures-local");
      run_llvm("function(" + tidy_ + ")");
    }
  }

  void move_arrays_of_any_length() {
    bool has_changed = false;
    for_each_function([&](llvm::Function& function) {
      has_changed = keep_arrays_local(function, Lengths::Variable) || has_changed;
    });
    if (has_changed) run_llvm("function(sroa,early-cse)");
  }

  template <class Pass>
  void for_each_function(const Pass& pass) {
    for (llvm::Function& function : module_) {
      if (!function.isDeclaration()) pass(function);
    }
  }

  void run_llvm(const std::string& passes) {
    const Owned<LLVMPassBuilderOptionsRef> options(LLVMCreatePassBuilderOptions(),
                                                   LLVMDisposePassBuilderOptions);
    LLVMPassBuilderOptionsSetLoopVectorization(options.get(), 1);
    LLVMPassBuilderOptionsSetSLPVectorization(options.get(), 1);
    // These two add to the time of compiling and were not seen to repay it.
    LLVMPassBuilderOptionsSetLoopUnrolling(options.get(), 0);
    LLVMPassBuilderOptionsSetLoopInterleaving(options.get(), 0);
    throw_if(LLVMRunPasses(wrap(&module_), passes.c_str(), machine_, options.get()));
  }

  /// Broken IR could crash LLVM, so its long runs of passes get verified input even outside tests.
  /// The code then stays interpreted.
  void finish(std::string_view pass, bool always_verifies = false) {
    if (always_verifies || inspection_.verifies) verify(pass);
    if (inspection_.wants(Inspection::Form::Llvm, pass)) {
      inspection_.show(pass, take_message(LLVMPrintModuleToString(wrap(&module_))));
    }
    if (inspection_.wants(Inspection::Form::Outline, pass)) {
      inspection_.show(pass, outline_of(module_));
    }
  }

  void verify(std::string_view pass) {
    char* message = nullptr;
    const bool is_broken = LLVMVerifyModule(wrap(&module_), LLVMReturnStatusAction, &message) != 0;
    const std::string text = take_message(message);
    if (!is_broken) return;
    throw local::BrokenCode("after " + std::string(pass) + ": " + text.substr(0, text.find('\n')));
  }

  llvm::Module& module_;
  LLVMTargetMachineRef machine_;
  const Inspection& inspection_;
  std::size_t data_bytes_;
  const std::string tidy_ = std::string("sroa,early-cse<memssa>,instcombine") +
                            (LLVM_VERSION_MAJOR >= 18 ? "<no-verify-fixpoint>" : "") +
                            ",jump-threading,simplifycfg";
};

}  // namespace

void optimise(llvm::Module& module, LLVMTargetMachineRef machine, const local::CompileUnit& unit) {
  Pipeline(module, machine, unit).run();
}

}  // namespace lqc::jit
