#include "analysis/bifurcations.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "analysis/continuation.hpp"
#include "analysis/equilibria.hpp"
#include "analysis/stability.hpp"
#include "solve/simulation.hpp"
#include "solve/watchman.hpp"
#include "support/number.hpp"
#include "support/text.hpp"

namespace warren {
namespace {

using Kind = Bifurcation::Kind;

struct Sample {
  Point point;
  Spectrum spectrum;

  /// Of the present populations' eigenvalues and of the absent ones', how many have this trend.
  [[nodiscard]] std::array<std::ptrdiff_t, 2> count(int trend) const {
    const auto has_it = [&](std::complex<double> value) { return spectrum.trend(value) == trend; };
    return {std::ranges::count_if(spectrum.of_present, has_it),
            std::ranges::count_if(spectrum.of_absent, has_it)};
  }
};

/// A point is found where the number of growing modes changes. So a neutral saddle, at which it
/// does not, is no Hopf point; nor is a centre that stays a centre.
class Tracer {
 public:
  Tracer(RestSystem& system, Index parameter, Interval range, const std::string& name)
      : system_(system), parameter_(parameter), range_(range), name_(name) {
    gather_seeds();
    curve_ = std::make_unique<Continuation>(system, parameter, range, scales_);
    result_.names = system.named.names();
  }

  double progress = 0;

  Bifurcations run() {
    for (std::size_t done = 0; !seeds_.empty(); ++done, seeds_.pop_front()) {
      progress = 0.5 + 0.5 * static_cast<double>(done) / static_cast<double>(done + seeds_.size());
      if (!is_known(seeds_.front())) trace(seeds_.front());
      if (branches_.size() < 2000) continue;
      system_.state.warnings.add(
          warning_at({}, "there are more than 2000 branches, and the rest were left out",
                     "give a narrower range"));
      break;
    }
    std::ranges::stable_sort(result_.found, {}, &Bifurcation::parameter);
    result_.messages = messages_of(system_.state);
    if (!limitation_.empty())
      result_.messages.push_back(
          note_at({}, "the search for branches was not exhaustive: " + limitation_));
    return std::move(result_);
  }

 private:
  /// The inner values are irregular, so as not to fall on a bifurcation at a round number.
  void gather_seeds() {
    std::vector<Total> totals;
    for (const double share : {0.4871, 0.0, 1.0, 0.1283, 0.8719, 0.2557, 0.7411, 0.0137, 0.6173}) {
      const double value = system_.state.values[parameter_] =
          share == 1 ? range_.high : range_.low + share * (range_.high - range_.low);
      if (share == 0 || share == 1) Watchman(system_.state).check_constants();
      system_.start_again();
      const bool is_first = scales_.empty();
      if (is_first) totals = system_.finder.totals;
      scales_.resize(system_.finder.size());
      if (share > 0 && share < 1) require_same_weights(totals);
      const RestList list = find_rests(system_);
      if (!list.limitation.empty()) limitation_ = list.limitation;
      for (const Rest& rest : list.rests) {
        if (!rest.is_isolated && share > 0 && share < 1)
          system_.state.warnings.add(
              warning_at({}, "a continuum of equilibria is no branch, and is left out",
                         "`warren equilibria` shows it"));
        if (!rest.is_isolated) continue;
        seeds_.push_back(rest.x);
        seeds_.back().push_back(value);
      }
    }
    for (std::size_t j = 0; j < scales_.size(); ++j) scales_[j] = typical_size(j);
    scales_.push_back(range_.high - range_.low);
  }

  [[nodiscard]] double typical_size(std::size_t j) {
    std::vector<double> sizes;
    const double guess = std::abs(system_.search().guesses[j]);
    for (const Point& seed : seeds_) {
      if (std::abs(seed[j]) > 1e-9 * guess) sizes.push_back(std::abs(seed[j]));
    }
    std::ranges::sort(sizes);
    return sizes.empty() ? (guess > 0 ? guess : 1) : sizes[sizes.size() * 3 / 4];
  }

  void require_same_weights(const std::vector<Total>& totals) {
    const std::vector<double> x = system_.search().guesses;
    const std::span<const double> sizes = system_.finder.term_sizes(x);
    const std::span<const double> rates = system_.finder.residuals(x);
    for (const Total& total : totals) {
      double sum = 0;
      double size = 0;
      for (std::size_t j = 0; j < x.size(); ++j) {
        sum += total.weights[j] * rates[j];
        size += std::abs(total.weights[j]) * sizes[j];
      }
      if (x.size() == system_.search().state_count && std::abs(sum) > 1e-8 * size)
        fail({}, "the model conserves a total whose weights change with " + quoted(name_),
             "use the total to remove one of the states");
    }
  }

  [[nodiscard]] Absence face_of(const Point& point) {
    return system_.search().absence_at(std::span(point).first(point.size() - 1));
  }

  bool is_known(const Point& point) {
    return std::ranges::any_of(branches_, [&](const std::vector<Point>& branch) {
      if (face_of(branch[0]) != face_of(point)) return false;
      return curve_->distance(point, branch[0]) < 1e-6 ||
             std::ranges::adjacent_find(branch, [&](const Point& a, const Point& b) {
               return curve_->is_between(point, a, b);
             }) != branch.end();
    });
  }

  Sample sample(Point point) {
    curve_->move_to(point.back());
    Spectrum spectrum = spectrum_at(system_, std::span(point).first(point.size() - 1));
    return {std::move(point), std::move(spectrum)};
  }

  std::vector<double> named(const Point& point) {
    curve_->move_to(point.back());
    return system_.named_values(point);
  }

  void trace(const Point& seed) {
    Point hint(seed.size());
    for (std::size_t j = 0; j < hint.size(); ++j)
      hint[j] = scales_[j] * (j + 1 == hint.size() ? 1 : 1e-3 / static_cast<double>(j + 1));
    const std::optional<Point> direction = curve_->tangent(seed, hint);
    if (!direction) return;
    std::vector<Point> points{seed};
    for (const double sign : {-1.0, 1.0}) {
      const Continuation::Trace part =
          curve_->follow(seed, displaced(Point(seed.size()), sign, *direction));
      std::ranges::reverse(points);
      points.insert(points.end(), part.points.begin(), part.points.end());
      if (part.end == Continuation::Trace::End::loop) break;
      if (part.end == Continuation::Trace::End::extinction) seed_the_boundary(points.back());
      if (part.end == Continuation::Trace::End::stuck && points.size() > 1) {
        system_.state.warnings.add(warning_at({},
                                              "a branch could not be followed past " +
                                                  quoted(name_) + " = " +
                                                  format_brief(points.back().back()),
                                              "the rates may jump there, or have a corner"));
      }
    }
    if (points.size() > 1) record(branches_.emplace_back(std::move(points)));
  }

  void record(const std::vector<Point>& points) {
    std::vector<BranchPoint> branch;
    std::optional<Sample> previous;
    for (const Point& point : points) {
      Sample next = sample(point);
      // A mode that only comes to be neutral has crossed nothing.
      if (previous && previous->count(-1) != next.count(-1))
        locate(*previous, next, displaced(point, -1, previous->point), branch);
      branch.push_back({point.back(), named(point), next.spectrum.stability()});
      previous = std::move(next);
    }
    result_.branches.push_back(std::move(branch));
  }

  void locate(const Sample& a, const Sample& b, const Point& chord,
              std::vector<BranchPoint>& branch) {
    if (a.count(1) == b.count(1)) return;
    const Point middle = displaced(a.point, 0.5, displaced(b.point, -1, a.point));
    const double gap = curve_->distance(a.point, b.point);
    if (gap < 1e-12) return classify(a, b, chord, branch);
    // Beside a crossing of branches the corrector cannot tell them apart, but the chord is close.
    const std::optional<Point> corrected = gap < 1e-6 ? middle : curve_->correct(middle, chord);
    const Sample between =
        sample(corrected && curve_->distance(middle, *corrected) < 0.2 * gap ? *corrected : middle);
    locate(a, between, chord, branch);
    locate(between, b, chord, branch);
  }

  void classify(const Sample& a, const Sample& b, const Point& chord,
                std::vector<BranchPoint>& branch) {
    const bool is_invasion = a.count(1)[1] != b.count(1)[1];
    const std::size_t part = is_invasion ? 1 : 0;
    const Sample& after = a.count(1)[part] > b.count(1)[part] ? a : b;
    const Spectrum& spectrum = after.spectrum;
    const std::complex<double> critical =
        std::ranges::min(is_invasion ? spectrum.of_absent : spectrum.of_present, {},
                         [&](std::complex<double> value) {
                           return spectrum.trend(value) > 0 ? spectrum.growth(value) : HUGE_VAL;
                         });
    const double rate = std::max(spectrum.fastest_rate,
                                 sample(displaced(after.point, 0.1, chord)).spectrum.fastest_rate);
    if (spectrum.growth(critical) > 1e-4 * rate) return;
    const bool is_complex = std::abs(critical.imag()) > 1e-5 * rate;
    Kind kind = is_invasion || !turns_back(after.point, chord) ? Kind::transcritical : Kind::fold;
    if (is_complex) kind = spectrum.is_discrete ? Kind::neimark_sacker : Kind::hopf;
    if (!is_complex && spectrum.is_discrete && critical.real() < -1) kind = Kind::flip;
    const bool has_branch =
        kind == Kind::transcritical && seed_the_crossing(after, chord, is_invasion);
    if (is_invasion && !has_branch) return;
    branch.push_back({after.point.back(), named(after.point), Stability::neutral});
    const auto earlier = std::ranges::find_if(places_, [&](const auto& place) {
      return curve_->distance(place.first, after.point) < 1e-4 &&
             is_real(place.second) == is_real(kind);
    });
    if (earlier == places_.end()) {
      places_.emplace_back(after.point, kind);
      result_.found.push_back({kind, after.point.back(), named(after.point)});
    } else if (kind == Kind::transcritical) {
      result_.found[static_cast<std::size_t>(earlier - places_.begin())].kind = kind;
    }
  }

  static bool is_real(Kind kind) { return kind == Kind::fold || kind == Kind::transcritical; }

  bool turns_back(const Point& point, const Point& chord) {
    const std::optional<Point> before = curve_->correct(displaced(point, -0.1, chord), chord);
    const std::optional<Point> beyond = curve_->correct(displaced(point, 0.1, chord), chord);
    return before && beyond &&
           (before->back() - point.back()) * (beyond->back() - point.back()) > 0;
  }

  void seed_the_boundary(Point end) {
    for (std::size_t j = 0; j + 1 < end.size(); ++j)
      end[j] = system_.search().nonnegative[j] && end[j] < 1e-5 * scales_[j] ? 0 : end[j];
    const double value = std::clamp(end.back() + 1e-3 * scales_.back(), range_.low, range_.high);
    curve_->move_to(value);
    std::optional<Rest> rest = system_.search().polish({end.begin(), end.end() - 1}, face_of(end));
    if (!rest || !rest->is_isolated) return;
    rest->x.push_back(value);
    seeds_.push_back(std::move(rest->x));
  }

  /// Steps off along the neutral mode. Returns false if that would make a population negative.
  bool seed_the_crossing(const Sample& at, const Point& chord, bool is_invasion) {
    const Point& point = at.point;
    const std::size_t states = at.spectrum.jacobian.rows();
    const std::vector<Total>& totals = system_.finder.totals;
    const Absence absent = face_of(point);
    Matrix scaled(states + totals.size(), states);
    for (std::size_t j = 0; j < states; ++j) {
      for (std::size_t i = 0; i < states; ++i)
        scaled(i, j) = at.spectrum.jacobian(i, j) * scales_[j] / scales_[i];
      for (std::size_t t = 0; t < totals.size(); ++t)
        scaled(states + t, j) = totals[t].weights[j] * at.spectrum.fastest_rate * scales_[j] /
                                std::ranges::max(scales_);
    }
    std::vector<std::vector<double>> modes =
        states == 1 ? std::vector<std::vector<double>>{{1}} : null_space(scaled, 1e-8);
    bool is_feasible = modes.empty();
    for (const std::vector<double>& mode : modes) {
      for (const double sign : {1.0, -1.0}) {
        Point direction(point.size());
        bool enters = !is_invasion;
        bool leaves = false;
        for (std::size_t j = 0; j < states; ++j) {
          direction[j] = sign * mode[j] * scales_[j];
          enters = enters || (absent[j] && direction[j] > 0);
          leaves = leaves || (absent[j] && direction[j] < 0);
        }
        if (leaves || !enters) continue;
        is_feasible = true;
        if (!is_invasion)
          direction = displaced(
              direction, -curve_->dot(point, direction, chord) / curve_->dot(point, chord, chord),
              chord);
        const std::optional<Point> seed = curve_->correct(
            displaced(point, 1e-3 / std::sqrt(curve_->dot(point, direction, direction)), direction),
            direction);
        if (seed && seed->back() >= range_.low && seed->back() <= range_.high)
          seeds_.push_back(*seed);
      }
    }
    return is_feasible;
  }

  RestSystem& system_;
  Index parameter_;
  Interval range_;
  const std::string& name_;
  Point scales_;
  std::unique_ptr<Continuation> curve_;
  std::deque<Point> seeds_;
  std::vector<std::vector<Point>> branches_;
  std::vector<std::pair<Point, Kind>> places_;
  std::string limitation_;
  Bifurcations result_;
};

}  // namespace

Bifurcations find_bifurcations(const TunableModel& model, Interval range,
                               std::optional<double> frozen_at,
                               const std::function<void(double)>& on_progress) {
  if (!(range.low < range.high) || !std::isfinite(range.high - range.low))
    fail({}, "the range of " + quoted(model.names[0]) + " is empty", "give the lower end first");
  model.require_smooth("`warren sweep` can compare its values");
  const std::size_t size = model.first()->first_variant().sorted.unknowns.size();
  if (size > most_unknowns_to_continue) {
    fail(model.first()->request.top->location,
         "the model has " + std::to_string(size) + " unknowns, past the limit of " +
             std::to_string(most_unknowns_to_continue) + " for bifurcations",
         "study a smaller version of it, or use `warren sweep`");
  }
  RestSystem system(model.state_for(*model.first(), std::array{(range.low + range.high) / 2}),
                    frozen_at);
  const Tracer* tracing = nullptr;
  if (on_progress)
    system.state.on_progress = [&](double /*time*/) {
      on_progress(tracing != nullptr ? tracing->progress : 0);
    };
  Tracer tracer(system, model.input(0), range, model.names[0]);
  tracing = &tracer;
  return tracer.run();
}

}  // namespace warren
