#include "sampling/guide.h"

#include <algorithm>
#include <cmath>

#include "numeric/density.h"
#include "numeric/random.h"
#include "sampling/weights.h"

namespace golum {
namespace {

// Of each event. A candidate costs a few thousandths of a likelihood.
constexpr std::size_t kCandidatesForEach = 10, kFewestCandidates = 1500;
// The product is only a guess, so it is flattened a little.
constexpr double kProductPower = 0.85;
constexpr std::uint64_t kStreams = 32;
// Of the draws, for each event.
constexpr double kEvenShare = 0.15;

// How much the other event likes points of event `from`, as a log.
std::vector<double> logLikings(const Guide& guide, std::size_t from, const Points& points, const Task& task) {
  Points narrow{guide.measured.size(), points.count, {}};
  for (const std::size_t i : guide.measured)
    narrow.values.insert(narrow.values.end(), points.column(i), points.column(i) + points.count);
  std::vector<double> likings = logDensity(guide.narrow[1 - from], narrow, task);
  const std::vector<double> prior = logDensity(guide.prior, narrow, task);
  const double* inclination = narrow.column(narrow.dimensions - 1);
  for (std::size_t k = 0; k < points.count; ++k) {
    const auto step =
        std::count_if(guide.edges.begin(), guide.edges.end(), [&](double x) { return x < inclination[k]; });
    likings[k] = kProductPower * (likings[k] - prior[k]) + guide.logOverlaps[step];
  }
  return likings;
}

void copyPoint(const Points& from, std::size_t row, Points& to, std::size_t place) {
  for (std::size_t i = 0; i < to.dimensions; ++i) to.values[i * to.count + place] = from.column(i)[row];
}

// One event's candidates.
struct Candidates {
  Points points;
  std::vector<double> chances;
  double top = 0;    // of the log likings
  double scale = 0;  // from a liking over the top one to a chance
  double effective = 0;
};

// The factor by which chances must be raised to sum to `count` once none is above one.
double raiseFor(const std::array<Candidates, 2>& sets, double count) {
  double factor = count;
  for (std::size_t full = 0;;) {
    std::size_t over = 0;
    double rest = 0;
    for (const Candidates& set : sets) {
      for (const double chance : set.chances) {
        over += chance * factor >= 1 ? 1 : 0;
        rest += chance * factor >= 1 ? 0 : chance;
      }
    }
    if (over <= full) return factor;
    full = over;
    factor = (count - static_cast<double>(full)) / rest;
  }
}

// Fills the first `count` of `points`, and gives the density of such draws at all of them, times `count`, as a log.
std::vector<double> chooseCandidates(const Guide& guide, std::size_t count, std::uint64_t seed, Points& points,
                                     const Task& task) {
  const std::size_t each = std::max(kFewestCandidates, kCandidatesForEach * count);
  const double even = kEvenShare / static_cast<double>(each);
  std::array<Candidates, 2> sets;
  for (std::size_t i = 0; i < 2; ++i) {
    Candidates& set = sets[i];
    set.points = drawFrom(guide.whole[i], each, kStreams * seed + i);
    set.chances = logLikings(guide, i, set.points, task);
    set.top = *std::max_element(set.chances.begin(), set.chances.end());
    set.chances = normalised(std::move(set.chances));
    set.effective = effectiveSize(set.chances);
  }
  // The narrower posterior is the better start, and more of its candidates are liked.
  for (Candidates& set : sets) {
    const double share = (1 - 2 * kEvenShare) * set.effective / (sets[0].effective + sets[1].effective);
    set.scale = share * *std::max_element(set.chances.begin(), set.chances.end());
    for (double& chance : set.chances) chance = share * chance + even;
  }
  const double factor = raiseFor(sets, static_cast<double>(count));

  // Clear of the ends, so that rounding cannot lose the last draw.
  double reached = 1e-6 + (1 - 2e-6) * Random(seed, 1).uniform();
  for (std::size_t k = 0, kept = 0; k < 2 * each && kept < count; ++k) {
    const Candidates& set = sets[k / each];
    reached += std::min(1.0, factor * set.chances[k % each]);
    if (reached < 1) continue;
    reached -= 1;
    copyPoint(set.points, k % each, points, kept++);
  }

  std::vector<double> total(points.count, kLogZero);
  for (std::size_t i = 0; i < 2; ++i) {
    std::vector<double> own = logDensity(guide.whole[i], points, task);
    const std::vector<double> likings = logLikings(guide, i, points, task);
    for (std::size_t k = 0; k < points.count; ++k)
      own[k] += std::log(std::min(1.0, factor * (sets[i].scale * std::exp(likings[k] - sets[i].top) + even)));
    addLogs(total, own, std::log(static_cast<double>(each)));
  }
  return total;
}

}  // namespace

ProposalDraws drawFrom(const Guide& guide, std::size_t count, std::uint64_t seed, const Task& task) {
  const std::size_t dimensions = guide.whole[0].dimensions;
  Points points{dimensions, count, std::vector<double>(dimensions * count)};
  std::size_t left = count;
  std::vector<std::size_t> counts;
  for (const auto& [share, mixture] : guide.learnt) {
    counts.push_back(static_cast<std::size_t>(share * static_cast<double>(count)));
    const Points own = drawFrom(mixture, counts.back(), kStreams * seed + 1 + counts.size());
    for (std::size_t k = 0; k < own.count; ++k) copyPoint(own, k, points, --left);
  }
  std::vector<double> density = chooseCandidates(guide, left, seed, points, task);
  for (std::size_t i = 0; i < counts.size(); ++i) {
    if (counts[i] > 0)
      addLogs(density, logDensity(guide.learnt[i].mixture, points, task), std::log(static_cast<double>(counts[i])));
  }
  for (double& value : density) value -= std::log(static_cast<double>(count));
  return {std::move(points), std::move(density)};
}

}  // namespace golum
