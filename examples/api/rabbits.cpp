// Builds a model in C++, changes a parameter, simulates, and reads the results by name.

#include <iostream>
#include <warren/model.hpp>

int main() try {
  warren::Component meadow;
  const warren::Part rabbits = meadow.part("rabbits", "Population");
  meadow.part("growth", "LogisticGrowth")
      .set("r", 0.5)
      .set("capacity", 100)
      .set("species", rabbits);

  warren::Model model(meadow);
  for (const double capacity : {50, 100, 200}) {
    const warren::Result result = model.set("growth.capacity", capacity).simulate({.stop = 10});
    std::cout << capacity << ": " << result["rabbits.population"].back() << " rabbits\n";
  }
} catch (const warren::Error& error) {
  std::cerr << error.what();
  return 1;
}
