// A proposal for the masses, spins and theta_jn that two images share, from each one's own posterior.
//
// The joint posterior is near the product of the two over the prior. So many candidates are drawn from each event's
// mixture, which is cheap, and few are kept: each with a chance that follows the other event's posterior over the prior
// in the well-measured coordinates, and the overlap of their skies. A share is kept evenly, as an event that is faint
// can fit where its own posterior has no samples.
#pragma once

#include <array>

#include "sampling/proposal.h"

namespace golum {

struct Guide {
  std::array<Mixture, 2> whole;
  // In the coordinates `measured`, of which the last is that of theta_jn.
  std::array<Mixture, 2> narrow;
  Mixture prior;
  std::vector<std::size_t> measured;
  // The log of the skies' overlap: below the first edge in that coordinate, between the edges, and above the last.
  std::vector<double> edges, logOverlaps;
  // Fitted to the pair's own draws so far, if that was worth while. The shares sum to less than one, and the candidates
  // have the rest.
  Proposal learnt;
};

// `count` distinct points. Their density is that of all the ways to reach each.
ProposalDraws drawFrom(const Guide& guide, std::size_t count, std::uint64_t seed, const Task& task);

}  // namespace golum
