#include "lensing/overlaps.h"

#include "lensing/grid.h"

#define GOLUM_KERNELS "lensing/overlaps-inl.h"
#include "numeric/each_target.h"

namespace golum {

std::vector<double> overlaps(const Waveform& waveform, const std::vector<Image>& images,
                             const std::vector<Binary>& rows, const Task& task) {
  const Grid grid(images, std::nullopt, {});
  const std::size_t width = 3 * images[0].detectors.size();
  std::vector<double> out(rows.size() * width);
  inParallel(task, rows.size(), [&](WorkQueue& queue) {
    const auto generator = waveform.model->generator(grid.frequencies, grid.spacing);
    Polarisations h(grid.size);
    ComplexBuffer terms(grid.size);
    for (std::size_t row = 0; queue.take(row); task.advance(1)) {
      generator->polarisations(toSource(rows[row], waveform.referenceFrequency), h);
      GOLUM_DISPATCH(overlapsOfRow)(grid, images[0], row, rows[row], h, terms, &out[row * width]);
    }
  });
  return out;
}

std::vector<double> waveforms(const Waveform& waveform, const std::vector<double>& frequencies,
                              const std::vector<Binary>& rows, bool harmonics, const Task& task) {
  const std::size_t count = frequencies.size(), parts = harmonics ? kHarmonicCount : 1;
  // Sparse frequencies are taken as a selection from the bins of a segment of 1 s.
  double spacing = 1;
  for (std::size_t k = 1; k < count; ++k) {
    if (frequencies[k] > frequencies[k - 1]) spacing = std::min(spacing, frequencies[k] - frequencies[k - 1]);
  }
  std::vector<double> out(rows.size() * parts * 4 * count);
  inParallel(task, rows.size(), [&](WorkQueue& queue) {
    const auto generator = waveform.model->generator(frequencies, spacing);
    Harmonics h;
    h.fill(Polarisations(count));
    for (std::size_t row = 0; queue.take(row); task.advance(1)) {
      const Source source = toSource(rows[row], waveform.referenceFrequency);
      if (harmonics) {
        generator->harmonics(source, h);
      } else {
        generator->polarisations(source, h[0]);
      }
      double* to = &out[row * parts * 4 * count];
      for (std::size_t part = 0; part < parts; ++part) {
        for (const Buffer<float>* from : {&h[part].plus.re, &h[part].plus.im, &h[part].cross.re, &h[part].cross.im}) {
          for (std::size_t k = 0; k < count; ++k) *to++ = (*from)[k] * (1 / kStrainScale);
        }
      }
    }
  });
  return out;
}

}  // namespace golum
