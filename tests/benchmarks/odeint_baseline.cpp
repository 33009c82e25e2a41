// Hand-written Boost.Odeint programs, by Dormand and Prince's method of order 5.
//   odeint_baseline landscape N FOX_MU
//   odeint_baseline sweep RUNS            the three species, with alpha from 0.05 to 0.15

#include <array>
#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/integrate/integrate_const.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <cstdio>
#include <string>

#include "models.hpp"

namespace {

namespace odeint = boost::numeric::odeint;

void landscape(const Landscape& model) {
  using State = std::vector<double>;
  State x = model.start();
  odeint::integrate_const(
      odeint::make_dense_output(1e-10, 1e-8, odeint::runge_kutta_dopri5<State>()),
      [&](const State& at, State& rates, double /*time*/) { model(at.data(), rates.data()); }, x,
      0.0, 100.0, 10.0,
      [](const State& at, double time) {
        std::printf("%g,%.17g,%.17g,%.17g\n", time, at[0], at[at.size() / 3],
                    at[2 * at.size() / 3]);
      });
}

void sweep(int runs) {
  using State = std::array<double, 3>;
  for (int run = 0; run < runs; ++run) {
    const ThreeSpecies model{0.05 + 0.1 * run / (runs - 1)};
    State x{25, 2, 4};
    odeint::integrate_adaptive(
        odeint::make_controlled(1e-10, 1e-8, odeint::runge_kutta_dopri5<State>()),
        [&](const State& at, State& rates, double /*time*/) { model(at.data(), rates.data()); }, x,
        0.0, 100.0, 0.1);
    std::printf("%d,%.17g,%.17g,%.17g\n", run + 1, x[0], x[1], x[2]);
  }
}

}  // namespace

int main(int count, char** words) try {
  count > 3 ? landscape({std::stoul(words[2]), std::stod(words[3])}) : sweep(std::stoi(words[2]));
} catch (const std::exception&) {
  return 1;
}
