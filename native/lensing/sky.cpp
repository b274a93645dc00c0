#include "lensing/sky.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace golum {

CellDraws::CellDraws() : cells(kSkyCells), logWeights(kSkyCells) { std::iota(cells.begin(), cells.end(), 0); }

CellDraws::CellDraws(const double* chances, double offset) {
  constexpr std::size_t kDraws = 4096;
  const double total = std::accumulate(chances, chances + kSkyCells, 0.0), step = total / kDraws;
  double left = offset * step;
  for (std::uint32_t cell = 0; cells.size() < kDraws; left += step) {
    for (; left > chances[cell] && cell + 1 < kSkyCells; ++cell) left -= chances[cell];
    const bool again = !cells.empty() && cells.back() == cell;
    logWeights.push_back(again ? logWeights.back() : static_cast<float>(std::log(total / (chances[cell] * kSkyCells))));
    cells.push_back(cell);
  }
}

std::size_t mapOf(double thetaJn, std::size_t count) {
  return std::min(count - 1, static_cast<std::size_t>((std::cos(thetaJn) + 1) / 2 * static_cast<double>(count)));
}

}  // namespace golum
