#include "warren/expression.hpp"

#include <cmath>
#include <utility>

#include "expression/syntax.hpp"
#include "support/diagnostics.hpp"

namespace warren {
namespace {

using Operand = const Expression&;

template <class... Operands>
Expression apply(Op op, const Operands&... operands) {
  return Expression(make_operation(op, {operands.syntax()...}));
}

Expression mirrored(Op op, std::vector<SyntaxPtr> operands) {
  return Expression(make_operation(op, std::move(operands), {}, true));
}

}  // namespace

Expression::Expression(double value) : syntax_(make_number(value)) {
  if (!std::isfinite(value))
    fail({}, "a formula was given a number that is not finite", "check the C++ that computes it");
}

Expression::Expression(std::shared_ptr<const Syntax> syntax) : syntax_(std::move(syntax)) {}

Expression now() { return apply(Op::time); }
Expression initial() { return apply(Op::initial); }
Expression truth(bool value) { return Expression(make_truth(value)); }
Expression choice(std::string_view name) { return Expression(make_text(Symbol(name))); }
Expression der(Operand x) { return Expression(make_node(Syntax::Kind::derivative, {x.syntax()})); }
Expression next(Operand x) { return Expression(make_node(Syntax::Kind::next, {x.syntax()})); }
Expression if_else(Operand condition, Operand yes, Operand no) {
  return apply(Op::select, condition, yes, no);
}

Expression sum(const std::vector<Expression>& terms) {
  std::vector<SyntaxPtr> operands;
  operands.reserve(terms.size());
  for (Operand term : terms) operands.push_back(term.syntax());
  return Expression(make_node(Syntax::Kind::terms, std::move(operands)));
}

Expression operator-(Operand x) { return apply(Op::negate, x); }
Expression operator!(Operand x) { return apply(Op::logical_not, x); }
Expression operator>(Operand a, Operand b) { return mirrored(Op::less, {b.syntax(), a.syntax()}); }
Expression operator>=(Operand a, Operand b) {
  return mirrored(Op::less_equal, {b.syntax(), a.syntax()});
}
Expression operator!=(Operand a, Operand b) {
  return mirrored(Op::logical_not, {(a == b).syntax()});
}
Expression operator+(Operand a, Operand b) { return apply(Op::add, a, b); }
Expression operator-(Operand a, Operand b) { return apply(Op::subtract, a, b); }
Expression operator*(Operand a, Operand b) { return apply(Op::multiply, a, b); }
Expression operator/(Operand a, Operand b) { return apply(Op::divide, a, b); }
Expression operator<(Operand a, Operand b) { return apply(Op::less, a, b); }
Expression operator<=(Operand a, Operand b) { return apply(Op::less_equal, a, b); }
Expression operator==(Operand a, Operand b) { return apply(Op::equal, a, b); }
Expression operator&&(Operand a, Operand b) { return apply(Op::logical_and, a, b); }
Expression operator||(Operand a, Operand b) { return apply(Op::logical_or, a, b); }

Expression pow(Operand a, Operand b) { return apply(Op::power, a, b); }
Expression atan2(Operand a, Operand b) { return apply(Op::atan2, a, b); }
Expression min(Operand a, Operand b) { return apply(Op::min, a, b); }
Expression max(Operand a, Operand b) { return apply(Op::max, a, b); }
Expression mod(Operand a, Operand b) { return apply(Op::mod, a, b); }
Expression interpolate(Operand series, Operand x) { return apply(Op::interpolate, series, x); }
Expression hold(Operand series, Operand x) { return apply(Op::hold, series, x); }
Expression no_event(Operand x) { return apply(Op::no_event, x); }
Expression abs(Operand x) { return apply(Op::abs, x); }
Expression sign(Operand x) { return apply(Op::sign, x); }
Expression sqrt(Operand x) { return apply(Op::sqrt, x); }
Expression exp(Operand x) { return apply(Op::exp, x); }
Expression log(Operand x) { return apply(Op::log, x); }
Expression log10(Operand x) { return apply(Op::log10, x); }
Expression sin(Operand x) { return apply(Op::sin, x); }
Expression cos(Operand x) { return apply(Op::cos, x); }
Expression tan(Operand x) { return apply(Op::tan, x); }
Expression asin(Operand x) { return apply(Op::asin, x); }
Expression acos(Operand x) { return apply(Op::acos, x); }
Expression atan(Operand x) { return apply(Op::atan, x); }
Expression sinh(Operand x) { return apply(Op::sinh, x); }
Expression cosh(Operand x) { return apply(Op::cosh, x); }
Expression tanh(Operand x) { return apply(Op::tanh, x); }
Expression floor(Operand x) { return apply(Op::floor, x); }
Expression ceil(Operand x) { return apply(Op::ceil, x); }

}  // namespace warren
