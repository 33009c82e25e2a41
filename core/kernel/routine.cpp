#include "kernel/routine.hpp"

#include <cmath>
#include <unordered_map>

namespace warren {
namespace {

/// Small powers become products, which are far faster and as exact.
Expr lowered_power(ExpressionPool& pool, Expr base, double exponent) {
  if (exponent < 0)
    return pool.make(Op::divide, ExpressionPool::one, lowered_power(pool, base, -exponent));
  if (exponent == 0) return ExpressionPool::one;
  if (exponent != std::floor(exponent))
    return pool.make(Op::multiply, lowered_power(pool, base, exponent - 0.5),
                     pool.make(Op::sqrt, base));
  const Expr half = lowered_power(pool, base, std::floor(exponent / 2));
  const Expr square = pool.make(Op::multiply, half, half);
  return std::fmod(exponent, 2) == 0 ? square : pool.make(Op::multiply, square, base);
}

Expr lowered(ExpressionPool& pool, Expr root) {
  return pool.rewrite(root, [&](Expr expr) -> std::optional<Expr> {
    const ExpressionPool::Node node = pool[expr];
    if (node.op == Op::no_event) return lowered(pool, node.operands[0]);
    if (node.op != Op::power) return std::nullopt;
    const double exponent = pool.literal_value(node.operands[1]).value_or(0.1);
    if (std::abs(exponent) > 9 || 2 * exponent != std::floor(2 * exponent)) return std::nullopt;
    return lowered_power(pool, lowered(pool, node.operands[0]), exponent);
  });
}

}  // namespace

Routine compile_routine(ExpressionPool& pool, Expr shape, Index slots) {
  const Expr root = lowered(pool, shape);
  const std::vector<Expr> nodes = pool.nodes_of(root);
  Routine routine;
  routine.slots = slots;
  std::unordered_map<Expr, Index> registers;
  std::unordered_map<Expr, int> uses;
  for (const Expr expr : nodes) {
    const ExpressionPool::Node node = pool[expr];
    for (std::size_t i = 0; i < node.arity(); ++i) ++uses[node.operands[i]];
    if (node.op == Op::slot) registers[expr] = to_index(node.slot());
    if (node.op != Op::literal) continue;
    registers[expr] = slots + to_index(routine.literals.size());
    routine.literals.push_back(node.value);
  }
  registers[pool.make(Op::time)] = routine.operands() - 1;

  std::vector<Index> free;
  for (const Expr expr : nodes) {
    const ExpressionPool::Node node = pool[expr];
    if (node.arity() == 0) continue;
    if (free.empty()) free.push_back(routine.operands() + routine.temporaries++);
    const Index target = registers[expr] = free.back();
    free.pop_back();
    const auto operand = [&](std::size_t i) {
      return registers[node.operands[i < node.arity() ? i : 0]];
    };
    routine.code.push_back({node.op, target, operand(0), operand(1), operand(2)});
    for (std::size_t i = 0; i < node.arity(); ++i) {
      if (--uses[node.operands[i]] == 0 && operand(i) >= routine.operands())
        free.push_back(operand(i));
    }
  }
  if (routine.code.empty()) {
    const Index only = registers[root];
    routine.code.push_back(
        {Op::no_event, routine.operands() + routine.temporaries++, only, only, only});
  }
  return routine;
}

}  // namespace warren
