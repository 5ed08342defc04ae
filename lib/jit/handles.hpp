#pragma once

// Ownership and errors in LLVM's C interface.

#include <llvm-c/Core.h>
#include <llvm-c/Error.h>

#include <memory>
#include <stdexcept>
#include <string>

namespace lqc::jit {

template <class Handle>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, void (*)(Handle)>;

inline std::string take_message(char* message) {
  const Owned<char*> owned(message, LLVMDisposeMessage);
  return message != nullptr ? message : "";
}

inline void throw_if(LLVMErrorRef error) {
  if (error == nullptr) return;
  const Owned<char*> message(LLVMGetErrorMessage(error), LLVMDisposeErrorMessage);
  throw std::runtime_error(std::string("LLVM: ") + message.get());
}

}  // namespace lqc::jit
