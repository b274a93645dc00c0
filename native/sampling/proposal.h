// The proposals of the adaptive importance sampler: blends of mixtures, drawn from, and refitted after every batch.
// Each keeps a share of something broad, so that no weight can be enormous.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "sampling/mixture.h"

namespace golum {

struct ProposalPart {
  double share;
  Mixture mixture;
};

// Shares that sum to one.
using Proposal = std::vector<ProposalPart>;

// For the masses, spins and theta_jn; and for the sky and the polarisation angle.
struct Proposals {
  Proposal source, sky;
};

struct ProposalDraws {
  Points points;
  std::vector<double> logDensity;
};

// `offset`, a uniform random number, shares the draws out among the parts, and each part has a seed. Row i of the
// result is draw `order[i]`.
ProposalDraws drawFrom(const Proposal& proposal, double offset, const std::vector<std::uint64_t>& seeds,
                       const std::vector<double>& order, const Task& task);

// The random numbers of one fit: for its resampling, and for its first components.
struct FitSeed {
  double offset;
  std::uint64_t seed;
};

constexpr std::size_t kMostFits = 6;
using FitSeeds = std::array<FitSeed, kMostFits>;

struct FitSettings {
  double perComponent;  // effective samples that each component should rest on
  double mostComponents;
  double freedom;  // the fewer degrees, the heavier the tails
};

// One mixture. The weights are first tempered to an effective size of `leastSize`, if they have less.
Proposal fitProposal(const Points& points, const std::vector<double>& logWeights, double leastSize,
                     const FitSettings& settings, const FitSeeds& seeds, const Task& task);

// With `sky`, the weighted points are samples near which the posterior is expected. Without, they are from the prior.
Proposals firstProposals(const Points& priorSky, const Points& source, const std::optional<Points>& sky,
                         const std::vector<double>& logWeights, const FitSeeds& seeds, const Task& task);

// One batch: `size` draws from `proposal`, of which these fell inside the prior.
struct Round {
  Proposal proposal;
  double size;
  Points source, sky;
  std::vector<double> logPosterior;
};

// For the rounds' points, end to end: the log density of the first round's proposal, and of the blend of all rounds'.
struct RoundDensities {
  std::vector<double> logStart, logBlend;
};

struct Adaptation {
  Proposals proposals;
  double power;
  RoundDensities densities;
};

// Proposals for start^(1 - power) posterior^power, at the highest power from `leastPower` up that leaves enough
// effective samples. `earlier` is what the call for one round fewer returned.
//
// Every point is weighted as if drawn from the blend of all proposals so far (Cornuet et al., arXiv:0907.1254). These
// weights only steer the next proposal. They are slightly biased, so the result does not use them.
Adaptation nextProposals(const std::vector<Round>& rounds, RoundDensities earlier, const Proposal& firstSky,
                         double leastPower, const FitSeeds& seeds, const Task& task);

}  // namespace golum
