// Uses the whole public API of version 1. Later versions must build and pass this unedited.
//   whole_api FOLDER_OF_THIS_FILE FLEET_PLUGIN

#include <cmath>
#include <iostream>
#include <source_location>
#include <warren/analysis.hpp>
#include <warren/checker.hpp>
#include <warren/ecology.hpp>
#include <warren/study.hpp>
#include <warren/version.hpp>

using namespace warren;

namespace {

int failures = 0;

void expect(bool holds, std::source_location place = std::source_location::current()) {
  if (!holds) std::cerr << place.file_name() << ":" << place.line() << ": failed\n";
  failures += holds ? 0 : 1;
}

bool near(double a, double b) { return std::abs(a - b) <= 1e-5 * std::abs(b); }

struct Pipe : Port {
  explicit Pipe(std::string_view name) : Port(name, "Pipe", "Carries water") {
    provided_by("Tank");
    warn_of_tied_states("put a pipe between them");
  }
  Expression head = across("head");
  Expression water = flow("water");
};

struct Tank : Component {
  Pipe outlet = port<Pipe>("outlet", "At the bottom");
  Parameter mode = parameter("mode").choices({"full", "open"}).defaults_to(choice("full"));
  Parameter size = parameter("size", "When full").defaults_to(4).min(0).max(9).unit("m");
  Variable level = variable("level", "Of the water").start(1).nonnegative().unit("m");
  Variable fills = variable("fills").start(0).fixed().discrete();

  void define(Equations& equations) const override {
    equations.add(der(level) == outlet.water);
    equations.add(outlet.head == level);
    equations.only_if(mode == choice("full")).add_initial(level == size * level.start_value());
    equations.add(Event::at(1)
                      .every(1)
                      .until(2)
                      .assign(level, size)
                      .assign(fills, fills + 1)
                      .report("was filled"));
    equations.add(Event::when(level < 1).stop());
    equations.require(level <= 9, "The tank overflows");
  }
};

struct Drain : Component {
  Pipe inlet = passive_port<Pipe>("inlet", "From a tank");
  Drain() { equations().add(inlet.water == inlet.head); }
};

struct Swap : Interaction {
  void define(Equations& equations) const override {
    equations.add(a_decline - a_growth == 2 * a.population);
    equations.add(b_growth - b_decline == 2 * a.rate + 0 * b.population);
  }
};

struct Pecking : Feeding {
  Foraging foraging = passive_port<Foraging>("foraging");
  void define(Equations& equations) const override {
    equations.add(prey_decline - prey_growth == prey.population * foraging.searching);
    equations.add(predator_growth - predator_decline == predator.population);
    equations.add(foraging.handling == 0);
  }
};

void use_components(const std::string& plugin) {
  Registry registry;
  registry.add<Tank>("Tank", "Holds water");
  registry.add("Drain", Drain(), "Lets it out");
  registry.add<Swap>("Swap");
  registry.add<Pecking>("Pecking");
  registry.add_partial<SinkOrSource>("Base", "To extend");
  registry.load_plugin(plugin);
  expect(registry.names().back() == "Fleet");
  expect(check_component(registry, "Fleet", {.parameters = {{"price", "700"}}}).empty());
  expect(check_component(registry, "Pecking").empty());
  expect(check_component(registry, "Swap", {.conserves = true}).empty());

  Component top;
  const Part tank = top.part("tank", "Tank").set("size", 3);
  top.equations().connect(tank["outlet"], top.part("drain", "Drain"));
  const Result result = Model(top, registry)
                            .simulate({.start = 0,
                                       .stop = 9,
                                       .interval = 1,
                                       .rtol = 1e-9,
                                       .atol = 1e-11,
                                       .solver = Solver::ida,
                                       .select = {"tank.fills"}});
  expect(near(result.times.back(), 2 + std::log(3)) && result["tank.fills"].back() == 2);
  expect(result.names.size() == 1 && result.columns.size() == 1 && result.messages.size() == 2);
}

void use_expressions() {
  Component top;
  const Expression t = now();
  const Expression rain = top.series("rain", {0, 2}, {0, 4});
  const Expression truths =
      (t > 0 && t >= 1) || !(t != 1) || t < 0 || t <= 0 || initial() || truth(false);
  const Expression all = sum({abs(-t),
                              sign(t),
                              sqrt(t),
                              exp(t - 1),
                              log(t),
                              log10(t),
                              sin(t - 1),
                              cos(t - 1),
                              tan(t - 1),
                              asin(t - 1),
                              acos(t),
                              atan(t - 1),
                              atan2(t - 1, 1),
                              sinh(t - 1),
                              cosh(t - 1),
                              tanh(t - 1),
                              floor(t),
                              ceil(t),
                              mod(t, 2),
                              min(t, 2),
                              max(t, 0),
                              pow(t, 2) / t,
                              interpolate(rain, t),
                              hold(rain, t),
                              if_else(no_event(truths), 1, 0)});
  const Variable x = top.variable("x").start(0);
  top.equations().add(next(x) == x + all);
  expect(near(Model(top).simulate({.start = 1, .stop = 2, .discrete_step = 1})["x"].back(), 15));
}

void use_errors() {
  try {
    static_cast<void>(Model::parse("parameters: {a: b}").get("a"));
    expect(false);
  } catch (const Error& error) {
    const Diagnostic& first = error.diagnostics().at(0);
    expect(error.kind() == Error::Kind::input && error.kind() != Error::Kind::computation &&
           first.severity == Diagnostic::Severity::error);
    expect(first.file == "model.yaml" && first.line == 1 && first.column == 17 &&
           first.notes.empty());
    expect(!first.message.empty() && !first.help.empty() && !first.excerpt.empty() &&
           first.text(false) == error.what());
  }
}

void use_analyses(Model model) {
  const Equilibria all =
      equilibria(model.set("growth.capacity", "50 + 50"), {.simulation = {}, .frozen_at = 0});
  const Equilibrium& full = all.found.at(1);
  expect(all.names == all.independent_names && all.is_exhaustive && all.conserved_totals == 0 &&
         all.messages.empty());
  expect(near(full.state[0], 100) && near(full.jacobian[0][0], -0.5) &&
         near(full.eigenvalues[0].real(), -0.5) && near(full.return_time.value_or(0), 2));
  expect(full.stability == Stability::stable && full.kind == Equilibrium::Kind::node &&
         !full.period && !full.is_continuum);
  expect(near(all.found[0].invasion_rates.at("fish.population"), 0.5));

  const Bifurcations changes = bifurcations(model, "catch.effort", 0, 1);
  const BranchPoint& point = changes.branches.at(0).at(0);
  expect(changes.found.at(0).kind == Bifurcation::Kind::transcritical &&
         near(changes.found[0].parameter, 0.5) &&
         changes.found[0].state.size() == changes.names.size());
  expect(point.parameter >= 0 && point.state.size() == 1 && point.stability != Stability::neutral &&
         changes.messages.empty());
}

void use_studies(const Model& model, const std::string& folder) {
  std::vector<SweepRun> runs;
  sweep(model, {{.parameter = "growth.capacity", .values = {50, 80}}},
        [&](const SweepRun& run) { runs.push_back(run); },
        {.simulation = {.solver = Solver::rk}, .after = 90, .jobs = 2});
  const Summary& fish = runs.at(1).summaries.at(0);
  expect(runs[1].number == 2 && runs[1].values[0] == 80 && runs[1].failure.empty() &&
         fish.name == "fish.population");
  expect(near(fish.final, 80) && near(fish.min, 80) && near(fish.max, 80) && near(fish.mean, 80));
  expect(near(
      sensitivity(model, {"growth.capacity"})["d(fish.population)/d(growth.capacity)"].back(), 1));

  const Fit result =
      fit(model, {.data = folder + "/counts.csv",
                  .observe = {{.name = "fish.population", .column = "fish"}},
                  .estimate = {{.parameter = "growth.capacity", .low = 1, .high = 500}},
                  .time_column = "year",
                  .error = FitRequest::ErrorModel::normal,
                  .starts = 2,
                  .simulation = {}});
  const Estimate& capacity = result.estimates.at(0);
  expect(capacity.parameter == "growth.capacity" && near(capacity.value, 70) &&
         near(capacity.standard_error, 1) && capacity.low < 69 && capacity.high > 71);
  expect(capacity.is_determined && !capacity.is_on_bound && near(result.correlations[0][0], 1) &&
         near(result.sum_of_squares, 2));
  expect(result.observations == 2 && result.has_converged && result.messages.empty());
}

}  // namespace

int main(int count, char** words) try {
  if (count != 3) return 2;
  const std::string folder = words[1];
  Model model = Model::load(folder + "/pond.yaml", Registry());
  expect(model.set("growth.r", 0.5).get("growth.r") == 0.5 && version[0] >= '1' &&
         plugin_interface >= 1);
  use_components(words[2]);
  use_expressions();
  use_errors();
  use_analyses(model);
  use_studies(model, folder);
  return failures;
} catch (const std::exception& error) {
  std::cerr << error.what();
  return 1;
}
