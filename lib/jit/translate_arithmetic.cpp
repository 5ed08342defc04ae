// Each operation gives the same bits as in the interpreter. None has a fast-math flag.

#include <llvm/IR/Intrinsics.h>

#include <stdexcept>

#include "jit/translator.hpp"
#include "local/values/number.hpp"

namespace lqc::jit {

using local::Op;
using local::ShapeKind;
namespace intrinsic = llvm::Intrinsic;

llvm::Value* Translator::arithmetic(const Instruction& instruction) {
  Value* x = get(instruction.b);
  Value* y = info(instruction.op).roles[2] == 'U' ? get(instruction.c) : nullptr;
  if (instruction.op >= Op::FromInteger) return convert(instruction, x);
  Value* result = instruction.op <= Op::Wrap ? integer_operation(instruction, x, y)
                                             : real_operation(instruction, x, y);
  return result->getType()->isIntegerTy(1) ? ir_.CreateZExt(result, ir_.getInt64Ty()) : result;
}

llvm::Value* Translator::integer_operation(const Instruction& instruction, Value* x, Value* y) {
  constexpr std::uint64_t kShiftMask = 63;
  const auto kind = static_cast<ShapeKind>(instruction.c);
  // clang-format off
  switch (instruction.op) {
    case Op::Add: return ir_.CreateAdd(x, y);
    case Op::Subtract: return ir_.CreateSub(x, y);
    case Op::Multiply: return ir_.CreateMul(x, y);
    case Op::Divide:
    case Op::Remainder:
    case Op::UnsignedDivide:
    case Op::UnsignedRemainder: return divide(instruction, x, y);
    case Op::And: return ir_.CreateAnd(x, y);
    case Op::Or: return ir_.CreateOr(x, y);
    case Op::Xor: return ir_.CreateXor(x, y);
    case Op::ShiftLeft: return ir_.CreateShl(x, ir_.CreateAnd(y, kShiftMask));
    case Op::ShiftRight: return ir_.CreateAShr(x, ir_.CreateAnd(y, kShiftMask));
    case Op::UnsignedShiftRight: return ir_.CreateLShr(x, ir_.CreateAnd(y, kShiftMask));
    case Op::Power: return power(x, y);
    case Op::Min: return ir_.CreateBinaryIntrinsic(intrinsic::smin, x, y);
    case Op::Max: return ir_.CreateBinaryIntrinsic(intrinsic::smax, x, y);
    case Op::Abs: return ir_.CreateBinaryIntrinsic(intrinsic::abs, x, ir_.getFalse());
    case Op::CountOnes: return ir_.CreateUnaryIntrinsic(intrinsic::ctpop, x);
    case Op::LeadingZeros: return ir_.CreateBinaryIntrinsic(intrinsic::ctlz, x, ir_.getFalse());
    case Op::TrailingZeros: return ir_.CreateBinaryIntrinsic(intrinsic::cttz, x, ir_.getFalse());
    case Op::Equal: return ir_.CreateICmpEQ(x, y);
    case Op::NotEqual: return ir_.CreateICmpNE(x, y);
    case Op::Less: return ir_.CreateICmpSLT(x, y);
    case Op::LessEqual: return ir_.CreateICmpSLE(x, y);
    case Op::Below: return ir_.CreateICmpULT(x, y);
    case Op::NotAbove: return ir_.CreateICmpULE(x, y);
    case Op::Wrap: return widen(narrow(x, kind), kind);
    default: throw std::logic_error("not an operation on integers");
  }
  // clang-format on
}

llvm::Value* Translator::real_operation(const Instruction& instruction, Value* x, Value* y) {
  // clang-format off
  switch (instruction.op) {
    case Op::RealAdd: return ir_.CreateFAdd(x, y);
    case Op::RealSubtract: return ir_.CreateFSub(x, y);
    case Op::RealMultiply: return ir_.CreateFMul(x, y);
    case Op::RealDivide: return ir_.CreateFDiv(x, y);
    case Op::RealRemainder: return ir_.CreateFRem(x, y);
    case Op::RealMin: return ir_.CreateSelect(ir_.CreateFCmpOLT(y, x), y, x);
    case Op::RealMax: return ir_.CreateSelect(ir_.CreateFCmpOLT(x, y), y, x);
    case Op::CopySign:
      y = ir_.CreateSelect(ir_.CreateFCmpUNO(y, y), llvm::ConstantFP::get(y->getType(), 1.0), y);
      return ir_.CreateBinaryIntrinsic(intrinsic::copysign, x, y);
    case Op::RealNegate: return ir_.CreateFNeg(x);
    case Op::RealAbs: return ir_.CreateUnaryIntrinsic(intrinsic::fabs, x);
    case Op::Sqrt: return ir_.CreateUnaryIntrinsic(intrinsic::sqrt, x);
    case Op::Floor: return ir_.CreateUnaryIntrinsic(intrinsic::floor, x);
    case Op::Ceil: return ir_.CreateUnaryIntrinsic(intrinsic::ceil, x);
    case Op::Trunc: return ir_.CreateUnaryIntrinsic(intrinsic::trunc, x);
    case Op::Round: return ir_.CreateUnaryIntrinsic(intrinsic::round, x);
    case Op::PlainNan:
      return ir_.CreateSelect(ir_.CreateFCmpUNO(x, x), llvm::ConstantFP::getQNaN(x->getType()), x);
    case Op::Fma: return ir_.CreateIntrinsic(intrinsic::fma, {x->getType()}, {x, y, get(instruction.d)});
    case Op::RealEqual: return ir_.CreateFCmpOEQ(x, y);
    case Op::RealNotEqual: return ir_.CreateFCmpUNE(x, y);
    case Op::RealLess: return ir_.CreateFCmpOLT(x, y);
    case Op::RealLessEqual: return ir_.CreateFCmpOLE(x, y);
    default: throw std::logic_error("not an operation on reals");
  }
  // clang-format on
}

llvm::Value* Translator::divide(const Instruction& instruction, Value* dividend, Value* divisor) {
  require(ir_.CreateIsNotNull(divisor), instruction, local::Fault::DivisionByZero);
  if (instruction.op == Op::UnsignedDivide) return ir_.CreateUDiv(dividend, divisor);
  if (instruction.op == Op::UnsignedRemainder) return ir_.CreateURem(dividend, divisor);
  // The least int over -1 must wrap, where the processor would trap.
  Value* is_minus_one = ir_.CreateICmpEQ(divisor, ir_.getInt64(-1));
  divisor = ir_.CreateSelect(is_minus_one, ir_.getInt64(1), divisor);
  if (instruction.op == Op::Remainder) return ir_.CreateSRem(dividend, divisor);
  return ir_.CreateSDiv(ir_.CreateSelect(is_minus_one, ir_.CreateNeg(dividend), dividend), divisor);
}

/// A loop here would cost the loop around it its version without checks, so an exponent that is not
/// known takes a call.
llvm::Value* Translator::power(Value* base, Value* exponent) {
  constexpr std::uint64_t kBits = 64;
  if (const auto* known = llvm::dyn_cast<llvm::ConstantInt>(exponent)) {
    Value* result = ir_.getInt64(1);
    for (std::uint64_t bits = known->getZExtValue(); bits > 0; bits /= 2) {
      if (bits % 2 == 1) result = ir_.CreateMul(result, base);
      base = ir_.CreateMul(base, base);
    }
    return result;
  }
  if (base == ir_.getInt64(2)) {
    return ir_.CreateSelect(ir_.CreateICmpULT(exponent, ir_.getInt64(kBits)),
                            ir_.CreateShl(ir_.getInt64(1), exponent), ir_.getInt64(0));
  }
  llvm::CallInst* call = call_c(local::wrapping_power, ir_.getInt64Ty(), {base, exponent});
  call->setDoesNotAccessMemory();
  call->addFnAttr(llvm::Attribute::WillReturn);
  return call;
}

llvm::Value* Translator::convert(const Instruction& instruction, Value* value) {
  const auto kind = static_cast<ShapeKind>(instruction.c);
  llvm::Type* type = c_type(kind);
  if (instruction.op == Op::FromInteger) return ir_.CreateSIToFP(value, type);
  if (instruction.op == Op::FromUnsigned) return ir_.CreateUIToFP(value, type);
  if (type->isFloatingPointTy()) return ir_.CreateFPCast(value, type);
  const auto saturate = traits_of(kind).is_signed ? intrinsic::fptosi_sat : intrinsic::fptoui_sat;
  return widen(ir_.CreateIntrinsic(saturate, {type, value->getType()}, {value}), kind);
}

llvm::Type* Translator::c_type(ShapeKind kind) {
  if (kind == ShapeKind::Float) return ir_.getDoubleTy();
  if (kind == ShapeKind::F32) return ir_.getFloatTy();
  if (is_number_kind(kind) || kind == ShapeKind::Bool)
    return ir_.getIntNTy(storage_of(kind).bits());
  if (kind == ShapeKind::Loc || kind == ShapeKind::TypeRep) return ir_.getInt64Ty();
  return ir_.getPtrTy();
}

llvm::Value* Translator::narrow(Value* value, ShapeKind kind) {
  return value->getType()->isIntegerTy() ? ir_.CreateTrunc(value, c_type(kind)) : value;
}

llvm::Value* Translator::widen(Value* value, ShapeKind kind) {
  if (!value->getType()->isIntegerTy()) return value;
  return ir_.CreateIntCast(value, ir_.getInt64Ty(),
                           is_number_kind(kind) && traits_of(kind).is_signed);
}

}  // namespace lqc::jit
