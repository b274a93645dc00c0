// The frequencies at which waveforms are made, and the weights that turn them into inner products with the data.
//
// Above frequency f a chirp lasts a short time, so h(f) exp(-2 pi i f t) is band-limited as a function of f, and every
// second, fourth or eighth frequency determines it. Each bin's data is moved onto the nodes that would interpolate it,
// once, and an inner product is then a sum over those nodes alone (in the spirit of Morisaki, arXiv:2104.07813).
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "lensing/image.h"
#include "lensing/time_transform.h"
#include "waveform/binary.h"

namespace golum {

struct DetectorWeights {
  ComplexBuffer data;   // <d, h> = sum data conj(h)
  Buffer<float> noise;  // <h, h> = sum noise |h|^2
  Buffer<float> calibrationBasis;
};

// The signals that a thinned grid must represent.
struct Thinning {
  double chirpMass;   // at least this
  double halfWindow;  // reaching each detector within this time of the trigger
};

struct Grid {
  std::vector<double> frequencies;
  double spacing = 1;                                 // of the longest segment's bins, and at most 1 Hz
  std::size_t size;                                   // of the padded arrays
  Buffer<float> narrowFrequencies;                    // in single precision
  std::vector<std::vector<DetectorWeights>> weights;  // [image][detector]
  std::vector<TimeTransform> transforms;              // for each window of knots

  // Without `thinning`, every frequency of every image.
  Grid(const std::vector<Image>& images, const std::optional<Thinning>& thinning, const std::vector<Knots>& knots);
};

double maximumFrequency(const std::vector<Image>& images);

// A grid for each range of chirp mass, built when first needed and shared between threads.
class GridLadder {
 public:
  GridLadder(const Waveform& waveform, const std::vector<Image>& images, double halfWindow, std::vector<Knots> knots)
      : waveform_(waveform), images_(images), halfWindow_(halfWindow), knots_(std::move(knots)) {}

  const Grid& at(double chirpMass);
  const Waveform& waveform() const { return waveform_; }

 private:
  const Waveform& waveform_;
  const std::vector<Image>& images_;
  double halfWindow_;
  std::vector<Knots> knots_;
  std::mutex mutex_;
  std::map<int, std::unique_ptr<Grid>> grids_;
};

// One thread's `Workspace` (a waveform generator and arrays) for each grid that it has met.
template <class Workspace>
class PerGrid {
 public:
  explicit PerGrid(GridLadder& ladder) : ladder_(ladder) {}

  Workspace& at(double chirpMass) {
    const Grid& grid = ladder_.at(chirpMass);
    return spaces_.try_emplace(&grid, grid, *ladder_.waveform().model).first->second;
  }

 private:
  GridLadder& ladder_;
  std::map<const Grid*, Workspace> spaces_;
};

// The part of a signal that precedes the segment is not in the data. Left in the template, it would wrap round to the
// segment's end. So frequencies below this one are left out.
inline float firstFrequencyInSegment(const Image& image, double chirpMass) {
  return static_cast<float>(chirpFrequency(chirpMass, image.lead));
}

}  // namespace golum
