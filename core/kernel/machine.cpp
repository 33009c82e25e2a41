#include "kernel/machine.hpp"

#include <algorithm>
#include <cmath>

namespace warren {
namespace {

using Register = Machine::Register;

void run_scalars(const Program& program, std::span<const Instruction> code, double* m) {
  for (const Instruction& i : code) {
    const double a = m[i.a];
    const double b = m[i.b];
    if (i.op == Op::multiply) {
      m[i.target] = a * b;
    } else if (i.op == Op::subtract) {
      m[i.target] = a - b;
    } else if (i.op == Op::add) {
      m[i.target] = a + b;
    } else {
      m[i.target] = apply(program, i.op, a, b, m[i.c]);
    }
  }
}

/// Works in whole vectors. The lanes past the end hold numbers that nothing reads.
template <class Function>
WARREN_INLINE void each_lane(double* __restrict out, std::size_t count, const Function& function) {
  for (std::size_t i = 0; i < count; i += simd_width) {
#pragma omp simd
    for (std::size_t lane = 0; lane < simd_width; ++lane) out[i + lane] = function(i + lane);
  }
}

template <class Function>
WARREN_INLINE void combine(double* out, std::size_t count, Register a, Register b,
                           const Function& function) {
  const double* x = a.data;
  const double* y = b.data;
  const double x0 = x[0];
  const double y0 = y[0];
  if (a.stride == 0) {
    each_lane(out, count, [&](std::size_t i) { return function(x0, y[i]); });
  } else if (b.stride == 0) {
    each_lane(out, count, [&](std::size_t i) { return function(x[i], y0); });
  } else {
    each_lane(out, count, [&](std::size_t i) { return function(x[i], y[i]); });
  }
}

WARREN_INLINE void run_vector(const Program& program, Op op, double* out, std::size_t count,
                              Register a, Register b, Register c) {
  switch (op) {
    case Op::add: return combine(out, count, a, b, [](double x, double y) { return x + y; });
    case Op::subtract: return combine(out, count, a, b, [](double x, double y) { return x - y; });
    case Op::multiply: return combine(out, count, a, b, [](double x, double y) { return x * y; });
    case Op::divide: return combine(out, count, a, b, [](double x, double y) { return x / y; });
    case Op::less:
      return combine(out, count, a, b, [](double x, double y) { return x < y ? 1.0 : 0.0; });
    case Op::negate: return each_lane(out, count, [&](std::size_t i) { return -a.data[i]; });
    case Op::abs: return each_lane(out, count, [&](std::size_t i) { return std::abs(a.data[i]); });
    case Op::sqrt:
      return each_lane(out, count, [&](std::size_t i) { return std::sqrt(a.data[i]); });
    default:
      for (std::size_t i = 0; i < count; ++i)
        out[i] =
            apply(program, op, a.data[i * a.stride], b.data[i * b.stride], c.data[i * c.stride]);
  }
}

WARREN_SIMD void run_batches(const Program& program, std::span<const Batch> batches, double* memory,
                             double* scratch, Register* registers) {
  for (const Batch& batch : batches) {
    const Routine& routine = program.routines[batch.routine];
    for (std::size_t k = 0; k < routine.operands(); ++k) {
      const Operand operand = program.operands[batch.first_operand + k];
      if (operand.access != Operand::Access::gathered) {
        registers[k] = {memory + operand.address,
                        operand.access == Operand::Access::same ? 0U : 1U};
        continue;
      }
      double* gathered = scratch + k * Batch::longest;
      const Index* indices = &program.indices[operand.address];
      for (std::size_t i = 0; i < batch.count; ++i) gathered[i] = memory[indices[i]];
      registers[k] = {gathered, 1};
    }
    for (const Instruction& i : routine.code) {
      const bool is_last = &i == &routine.code.back();
      double* out =
          is_last ? memory + batch.target : scratch + std::size_t{i.target} * Batch::longest;
      const Register a = registers[i.a];
      const Register b = registers[i.b];
      const Register c = registers[i.c];
      const std::size_t stride = a.stride | b.stride | c.stride;
      if (stride == 0) {
        std::fill_n(out, is_last ? batch.count : 1,
                    apply(program, i.op, *a.data, *b.data, *c.data));
      } else {
        run_vector(program, i.op, out, batch.count, a, b, c);
      }
      registers[i.target] = {out, stride};
    }
  }
}

WARREN_INLINE void run_transfer(Transfer::Action action, std::size_t count, double* __restrict to,
                                const double* __restrict from) {
  switch (action) {
    case Transfer::Action::copy:
      for (std::size_t i = 0; i < count; ++i) to[i] = from[i];
      return;
    case Transfer::Action::copy_negated:
      for (std::size_t i = 0; i < count; ++i) to[i] = -from[i];
      return;
    case Transfer::Action::add:
      for (std::size_t i = 0; i < count; ++i) to[i] += from[i];
      return;
    case Transfer::Action::subtract:
      for (std::size_t i = 0; i < count; ++i) to[i] -= from[i];
  }
}

WARREN_SIMD void run_transfers(std::span<const Transfer> transfers, double* targets,
                               const double* sources) {
  for (const Transfer& t : transfers) {
    if (t.count == 1 && t.action == Transfer::Action::copy) {
      targets[t.target] = sources[t.source];
    } else {
      run_transfer(t.action, t.count, targets + t.target, sources + t.source);
    }
  }
}

/// Two running sums, so that one addition need not wait for the last.
double gathered_sum(const double* memory, const Index* indices, Index count) {
  double even = 0;
  double odd = 0;
  Index i = 0;
  for (; i + 1 < count; i += 2) {
    even += memory[indices[i]];
    odd += memory[indices[i + 1]];
  }
  return i < count ? even + memory[indices[i]] + odd : even + odd;
}

void run_scattered_sums(const Program& program, std::span<const ScatteredSum> sums,
                        double* memory) {
  for (const ScatteredSum& sum : sums) {
    const Index* terms = program.indices.data() + sum.first;
    memory[sum.target] = gathered_sum(memory, terms, sum.added) -
                         gathered_sum(memory, terms + sum.added, sum.subtracted);
  }
}

template <class T>
std::span<const T> part(const std::vector<T>& list, const Step& step) {
  return std::span(list).subspan(step.first, step.end - step.first);
}

Interval apply_to_ranges(const Program& program, Op op, Interval a, Interval b, Interval c) {
  if (op == Op::select) {
    if (!a.may_be_false()) return b;
    return a.may_be_true() ? b.hull(c) : c;
  }
  const auto function = describe(op).range;
  const Interval result = function != nullptr
                              ? function(a, b)
                              : program.series[static_cast<std::size_t>(a.low)]->range(op, b);
  // Wholly outside a function's domain the result is NaN throughout. Partly outside, it is unknown.
  const bool is_partial = std::isnan(result.low) != std::isnan(result.high);
  const bool may_straddle = (op == Op::asin || op == Op::acos) && a.low < -1 && a.high > 1;
  return is_partial || may_straddle ? Interval::everything() : result;
}

}  // namespace

Machine::Machine(const Program& program)
    : program_(&program),
      memory_(program.size),
      scratch_(std::size_t{program.scratch_registers} * Batch::longest),
      registers_(program.scratch_registers) {
  for (const auto& [address, value] : program.constants) memory_[address] = value;
}

void Machine::run_steps(const std::vector<Step>& steps) {
  const Program& program = *program_;
  double* memory = memory_.data();
  for (const Step& step : steps) {
    switch (step.kind) {
      case Step::Kind::scalars: run_scalars(program, part(program.scalars, step), memory); break;
      case Step::Kind::batches:
        run_batches(program, part(program.batches, step), memory, scratch_.data(),
                    registers_.data());
        break;
      case Step::Kind::transfers:
        run_transfers(part(program.transfers, step), memory, memory);
        break;
      case Step::Kind::scattered_sums:
        run_scattered_sums(program, part(program.scattered_sums, step), memory);
        break;
    }
  }
}

void Machine::load(std::span<const double> values) {
  for (const auto& [address, variable] : program_->givens) memory_[address] = values[variable];
  run_steps(program_->load_steps);
  ranges_.clear();
}

void Machine::run(double time, std::span<double> outputs) {
  memory_[Program::time_address] = time;
  run_steps(program_->run_steps);
  run_transfers(program_->outputs, outputs.data(), memory_.data());
}

void Machine::run(double time, std::span<const double> new_inputs, std::span<double> outputs) {
  std::ranges::copy(new_inputs, inputs().begin());
  run(time, outputs);
}

Interval Machine::range(Interval time) {
  if (ranges_.empty()) {
    for (const double value : memory_) ranges_.push_back({value, value});
  }
  ranges_[Program::time_address] = time;
  for (const Step& step : program_->run_steps) {
    for (const Instruction& i : part(program_->scalars, step)) {
      ranges_[i.target] =
          apply_to_ranges(*program_, i.op, ranges_[i.a], ranges_[i.b], ranges_[i.c]);
    }
  }
  const Transfer& output = program_->outputs.front();
  return output.action == Transfer::Action::copy ? ranges_[output.source] : -ranges_[output.source];
}

}  // namespace warren
