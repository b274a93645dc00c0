#include "sampling/proposal.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/density.h"
#include "sampling/weights.h"

namespace golum {
namespace {

constexpr FitSettings kWholeSkyFit{30, 1, 6}, kColdFit{150, 4, 12}, kWarmFit{150, 24, 6}, kWarmSkyFit{30, 32, 4};
constexpr FitSettings kSourceFit{150, 24, 12}, kBroadFit{60, 4, 4}, kPatchFit{100, 24, 12}, kSkyFit{30, 32, 6};

// A fit costs in proportion to its points, and gains little beyond this many.
constexpr double kMostFittedPoints = 12000;
// The effective size that each step of the tempering keeps.
constexpr double kStepSize = 250;
constexpr std::size_t kPatches = 3;
static_assert(kMostFits == kPatches + 3, "the main, the broad and the sky's fit, and the patches");
// The broad mixture is fitted to the tempered posterior to the power of one less this, so that it follows ridges out
// into the tails.
constexpr double kFlattening = 0.35;
// No point counts for more than so many effective samples.
constexpr double kHeaviest = 4;

template <class Index>
Points pickPoints(const Points& points, const std::vector<Index>& rows) {
  Points picked{points.dimensions, rows.size(), {}};
  picked.values.reserve(points.dimensions * rows.size());
  for (std::size_t i = 0; i < points.dimensions; ++i) {
    for (const Index row : rows) picked.values.push_back(points.column(i)[static_cast<std::size_t>(row)]);
  }
  return picked;
}

// The points that each of `sets` holds, one below another.
template <class Set, class PointsOf>
Points joinPoints(const std::vector<Set>& sets, PointsOf pointsOf) {
  Points joined{pointsOf(sets[0]).dimensions, 0, {}};
  for (const Set& set : sets) joined.count += pointsOf(set).count;
  joined.values.reserve(joined.dimensions * joined.count);
  for (std::size_t i = 0; i < joined.dimensions; ++i) {
    for (const Set& set : sets) {
      const Points& points = pointsOf(set);
      joined.values.insert(joined.values.end(), points.column(i), points.column(i) + points.count);
    }
  }
  return joined;
}

std::vector<double> logDensity(const Proposal& proposal, const Points& points, const Task& task) {
  if (proposal.size() == 1) return logDensity(proposal[0].mixture, points, task);
  std::vector<double> total(points.count, kLogZero);
  for (const auto& [share, mixture] : proposal) addLogs(total, logDensity(mixture, points, task), std::log(share));
  return total;
}

// Fits mixtures to resampled points, each with the next of the seeds.
class Fitter {
 public:
  Fitter(const FitSeeds& seeds, const Task& task) : seeds_(seeds), task_(task) {}

  Mixture operator()(const Points& points, const std::vector<double>& weights, const FitSettings& settings) {
    const FitSeed& random = seeds_.at(used_++);
    const double size = effectiveSize(weights), draws = std::ceil(std::min(kMostFittedPoints, 8 * size));
    const std::vector<std::size_t> counts = resampledCounts(weights, static_cast<std::size_t>(draws), random.offset);
    std::vector<std::size_t> rows;
    std::vector<double> shares;
    for (std::size_t row = 0; row < counts.size(); ++row) {
      if (counts[row] == 0) continue;
      rows.push_back(row);
      shares.push_back(static_cast<double>(counts[row]) / draws);
    }
    const double components = std::clamp(std::round(size / settings.perComponent), 1.0, settings.mostComponents);
    return fitMixture(pickPoints(points, rows), shares, static_cast<std::size_t>(components), settings.freedom,
                      random.seed, task_);
  }

 private:
  const FitSeeds& seeds_;
  const Task& task_;
  std::size_t used_ = 0;
};

}  // namespace

ProposalDraws drawFrom(const Proposal& proposal, double offset, const std::vector<std::uint64_t>& seeds,
                       const std::vector<double>& order, const Task& task) {
  std::vector<double> shares;
  for (const ProposalPart& part : proposal) shares.push_back(part.share);
  const std::vector<std::size_t> counts = resampledCounts(shares, order.size(), offset);
  std::vector<Points> sets;
  sets.reserve(proposal.size());
  for (std::size_t k = 0; k < proposal.size(); ++k) sets.push_back(drawFrom(proposal[k].mixture, counts[k], seeds[k]));
  Points points = pickPoints(joinPoints(sets, [](const Points& set) -> const Points& { return set; }), order);
  std::vector<double> density = logDensity(proposal, points, task);
  return {std::move(points), std::move(density)};
}

Proposal fitProposal(const Points& points, const std::vector<double>& logWeights, double leastSize,
                     const FitSettings& settings, const FitSeeds& seeds, const Task& task) {
  const Tempered tempered = temper(std::vector<double>(points.count), logWeights, leastSize, 0);
  return {{1, Fitter(seeds, task)(points, normalised(tempered.logWeights), settings)}};
}

Proposals firstProposals(const Points& priorSky, const Points& source, const std::optional<Points>& sky,
                         const std::vector<double>& logWeights, const FitSeeds& seeds, const Task& task) {
  Fitter fit(seeds, task);
  const Mixture wholeSky = fit(priorSky, normalised(std::vector<double>(priorSky.count)), kWholeSkyFit);
  if (!sky) return {{{1, fit(source, normalised(logWeights), kColdFit)}}, {{1, wholeSky}}};
  const double size = std::min(2 * kStepSize, static_cast<double>(source.count) / 4);
  const std::vector<double> weights =
      normalised(temper(std::vector<double>(source.count), logWeights, size, 0).logWeights);
  const Mixture near = fit(source, weights, kWarmFit);
  return {{{1, near}}, {{0.7, fit(*sky, weights, kWarmSkyFit)}, {0.3, wholeSky}}};
}

Adaptation nextProposals(const std::vector<Round>& rounds, RoundDensities earlier, const Proposal& firstSky,
                         double leastPower, const FitSeeds& seeds, const Task& task) {
  const Points source = joinPoints(rounds, [](const Round& round) -> const Points& { return round.source; });
  const Round& last = rounds.back();
  std::vector<double>&logStart = earlier.logStart, &logBlend = earlier.logBlend;
  logStart.resize(source.count, kLogZero);
  logBlend.resize(source.count, kLogZero);
  addLogs(logBlend, logDensity(last.proposal, source, task), std::log(last.size));
  for (std::size_t r = 0; r + 1 < rounds.size(); ++r) {
    addLogs(logBlend, logDensity(rounds[r].proposal, last.source, task), std::log(rounds[r].size));
  }
  addLogs(logStart, logDensity(rounds[0].proposal, last.source, task), 0);

  std::vector<double> base(source.count), logRatios;
  for (const Round& round : rounds)
    logRatios.insert(logRatios.end(), round.logPosterior.begin(), round.logPosterior.end());
  for (std::size_t i = 0; i < source.count; ++i) {
    base[i] = logStart[i] - logBlend[i];
    logRatios[i] -= logStart[i];
  }
  const Tempered tempered = temper(base, logRatios, kStepSize, leastPower);

  std::vector<double> weights = normalised(tempered.logWeights);
  const double largestShare = kHeaviest / std::max(kStepSize, effectiveSize(weights));
  weights = capped(std::move(weights), largestShare);
  // The weights times exp(logFactor(i, ln p)), where p is the tempered posterior at point i, up to a constant.
  const auto tilted = [&](const auto& logFactor) {
    std::vector<double> logWeights = tempered.logWeights;
    for (std::size_t i = 0; i < source.count; ++i) {
      if (logWeights[i] > kLogZero) logWeights[i] += logFactor(i, logWeights[i] + logBlend[i]);
    }
    return capped(normalised(std::move(logWeights)), largestShare);
  };

  // One fit leaves holes, and the rare heavy weights from those make an evidence's error larger than it looks. So
  // patches are fitted to the posterior weighted by its ratio to the proposal so far, which is where that variance
  // comes from. The first fit, each patch and the broad mixture have equal shares.
  Fitter fit(seeds, task);
  Mixture patched = fit(source, weights, kSourceFit), latest = patched;
  const Mixture broad = fit(source, tilted([](std::size_t, double logP) { return -kFlattening * logP; }), kBroadFit);
  std::vector<double> covered = logDensity(broad, source, task);
  for (std::size_t patch = 0; patch < kPatches; ++patch) {
    addLogs(covered, logDensity(latest, source, task), 0);
    latest = fit(source, tilted([&](std::size_t i, double logP) { return logP - covered[i]; }), kPatchFit);
    patched.values.insert(patched.values.end(), latest.values.begin(), latest.values.end());
  }
  constexpr double kMixtures = kPatches + 2;

  const Points skyPoints = joinPoints(rounds, [](const Round& round) -> const Points& { return round.sky; });
  Proposal sky{{0.85, fit(skyPoints, weights, kSkyFit)}};
  for (const auto& [share, mixture] : firstSky) sky.push_back({0.15 * share, mixture});
  return {{{{(kMixtures - 1) / kMixtures, patched}, {1 / kMixtures, broad}}, sky}, tempered.power, std::move(earlier)};
}

}  // namespace golum
