// What users stored with version 1 opens in every later version. Add to this; do not edit it.
#include "harness.hpp"

TEST_CASE("a model with every construct of format 1 gives its closed forms") {
  const Result result = Model::load(source_path("tests/promises/format_1.yaml")).simulate();
  CHECK(result.times == std::vector<double>{0, 1, 2});
  for (const auto& [name, value] : std::vector<std::pair<std::string, double>>{
           {"arithmetic", 7},
           {"functions", 14},
           {"looked_up", 18},
           {"total", 140},
           {"alarms", 22},
           {"root", 2},
           {"fallen", 4},
           {"x[1]", 2 * std::exp(-2)},
           {"x[2]", 5 * std::exp(-2)},
           {"fish.population", 50},
           {"tank.level", 8 * std::exp(-0.5)},
           {"west.herd.population", 20 - 10 * std::exp(-1)},
           {"herd[elk].population", 10},
           {"herd[roe deer].population", 2 * std::exp(std::sin(2))}}) {
    const std::string shown = name;
    CAPTURE(shown);
    CHECK(result[name].back() == near(value));
  }
  const Result map = Model::load(source_path("tests/promises/format_1_map.yaml")).simulate();
  CHECK(map["x"].back() == 8);
  CHECK(map["y"].back() == 8);
}

TEST_CASE("a fit that version 1 saved still runs") {
  CHECK(Model::load(source_path("tests/promises/saved_fit_1.yaml"))
            .simulate()["fish.population"]
            .back() == near(70, 1e-5));
}

TEST_CASE("a sweep that version 1 left unfinished still resumes") {
  const Folder folder;
  const std::string kept = read_file(source_path("tests/promises/sweep_1.rows"));
  folder.write("out.partial.csv", kept);
  folder.write("out.partial.csv.resume", read_file(source_path("tests/promises/sweep_1.record")));
  CHECK(folder
            .warren("sweep $E/../tests/promises/pond.yaml --vary growth.r=1:2:11 --after 50 -o "
                    "out.csv --resume")
            .err == Has{"resuming after run"});
  CHECK(folder.read("out.csv").starts_with(kept));
  CHECK(count_of(folder.read("out.csv"), ",ok,") == 11);
}
