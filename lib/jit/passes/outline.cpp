#include "jit/passes/outline.hpp"

#include <llvm/IR/Module.h>

#include <algorithm>
#include <vector>

#include "jit/passes/preflight.hpp"
#include "jit/translator.hpp"

namespace lqc::jit {
namespace {

/// Of the blocks that are in `loop` and in no loop within it. A null `loop` is the function.
std::string contents_of(const llvm::Function& function, const llvm::LoopInfo& loops,
                        const llvm::Loop* loop) {
  int checks = 0;
  int copies = 0;
  int closures = 0;
  int arrays = 0;
  for (const llvm::BasicBlock& block : function) {
    if (loops.getLoopFor(&block) != loop) continue;
    if (loop != nullptr) checks += llvm::count_if(llvm::successors(&block), reports_fault);
    for (const llvm::Instruction& instruction : block) {
      copies += copied_array(instruction) != nullptr ? 1 : 0;
      closures += is_marked(instruction, ColdCall::NewClosure) ? 1 : 0;
      arrays += is_marked(instruction, ColdCall::NewArray) ? 1 : 0;
    }
  }
  std::string text;
  const auto add = [&](int count, const char* one, const char* many) {
    if (count == 0) return;
    text += (text.empty() ? ": " : ", ") + std::to_string(count) + ' ' + (count == 1 ? one : many);
  };
  add(checks, "check", "checks");
  add(copies, "copy", "copies");
  add(closures, "new closure", "new closures");
  add(arrays, "new array", "new arrays");
  return text + '\n';
}

/// Sorted by their text, because the order of blocks is LLVM's to choose.
std::string outline_loops(const llvm::Function& function, const llvm::LoopInfo& loops,
                          const std::vector<llvm::Loop*>& level, const std::string& indent) {
  std::vector<std::string> texts;
  texts.reserve(level.size());
  for (const llvm::Loop* loop : level) {
    texts.push_back(indent + "loop" + contents_of(function, loops, loop) +
                    outline_loops(function, loops, loop->getSubLoops(), indent + "  "));
  }
  std::sort(texts.begin(), texts.end());
  std::string all;
  for (const std::string& text : texts) all += text;
  return all;
}

}  // namespace

std::string outline_of(llvm::Module& module) {
  std::string text;
  for (llvm::Function& function : module) {
    if (function.isDeclaration()) continue;
    llvm::StringRef name = function.getName();
    if (!name.consume_front(kRoutinePrefix)) name = "entry";
    const llvm::DominatorTree dominators(function);
    const llvm::LoopInfo loops(dominators);
    text += name.str() + contents_of(function, loops, nullptr) +
            outline_loops(function, loops, loops.getTopLevelLoops(), "  ");
  }
  return text;
}

}  // namespace lqc::jit
