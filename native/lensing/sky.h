// Where the marginal likelihood's sky points come from: a pool of the caller's draws, or maps of the whole sky.
#pragma once

#include <cstdint>
#include <vector>

#include "numeric/buffer.h"

namespace golum {

struct SkyPoint {
  double ra, dec, psi;
  double logWeight;  // prior over proposal
};

// A map's cells have equal areas. They run through ra, and then through sin(dec) from the south.
constexpr std::size_t kSkyColumns = 160, kSkyBands = 80, kSkyCells = kSkyColumns * kSkyBands;
static_assert(kSkyCells % kMaxLanes == 0);

// Cells in proportion to their chances, in order, with an isotropic prior over those.
struct CellDraws {
  std::vector<std::uint32_t> cells;
  std::vector<float> logWeights;

  // Every cell once.
  CellDraws();
  // `chances` has a positive entry for each cell. `offset` is a uniform random number.
  CellDraws(const double* chances, double offset);
};

// It has one or the other. Row i takes the i-th run of the pool, cyclically, or new points from the map of its
// theta_jn.
struct SkyProposal {
  std::vector<SkyPoint> pool;
  std::vector<CellDraws> maps;  // for even steps of cos(theta_jn), from -1; psi is uniform from 0 to pi
};

// Which of `count` maps is that of an inclination.
std::size_t mapOf(double thetaJn, std::size_t count);

}  // namespace golum
