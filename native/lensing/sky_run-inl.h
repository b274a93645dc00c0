// One row's sky points, and how every detector sees them.

class SkyRun {
 public:
  struct Responses {
    Buffer<float> plus, cross, delay;
  };

  explicit SkyRun(const MarginalSetup& setup) : setup_(setup), count_(setup.effort.screened) {
    const Buffer<float> blank(count_);
    ra_ = sinDec_ = cosDec_ = psi_ = logWeights_ = blank;
    for (const Image& image : setup.images)
      responses_.emplace_back(image.detectors.size(), Responses{blank, blank, blank});
  }

  void fill(std::size_t row, double thetaJn, Random& random) {
    const auto& [pool, maps] = setup_.sky;
    if (maps.empty()) {
      take(&pool[row % (pool.size() / count_) * count_]);
    } else {
      draw(maps[mapOf(thetaJn, maps.size())], random);
    }
    for (std::size_t image = 0; image < responses_.size(); ++image) respond(setup_.images[image], responses_[image]);
  }

  // For each detector.
  const std::vector<Responses>& of(std::size_t image) const { return responses_[image]; }
  const float* logWeights() const { return logWeights_.data(); }

  SkyPoint point(std::size_t i) const {
    if (taken_ != nullptr) return taken_[i];
    return {kTwoPi * ra_[i], std::atan2(sinDec_[i], cosDec_[i]), kTwoPi * psi_[i], logWeights_[i]};
  }

 private:
  void take(const SkyPoint* points) {
    taken_ = points;
    for (std::size_t i = 0; i < count_; ++i) {
      ra_[i] = static_cast<float>(points[i].ra / kTwoPi);
      sinDec_[i] = static_cast<float>(points[i].dec / kTwoPi);
      psi_[i] = static_cast<float>(points[i].psi / kTwoPi);
      logWeights_[i] = static_cast<float>(std::max<double>(points[i].logWeight, kNothing));
    }
    for (std::size_t i = 0; i < count_; i += kLanes) {
      const Complexes dec = phasor(load(&sinDec_[i]));
      store(&sinDec_[i], dec.im);
      store(&cosDec_[i], dec.re);
    }
  }

  // Places within the cells, and psi, are a lattice at a random offset.
  void draw(const CellDraws& from, Random& random) {
    const double stride = static_cast<double>(from.cells.size()) / static_cast<double>(count_),
                 offset = random.uniform();
    for (std::size_t i = 0; i < count_; ++i) {
      const auto entry =
          std::min(from.cells.size() - 1, static_cast<std::size_t>((static_cast<double>(i) + offset) * stride));
      const std::size_t band = from.cells[entry] / kSkyColumns;
      ra_[i] = static_cast<float>(from.cells[entry] - band * kSkyColumns);
      sinDec_[i] = static_cast<float>(band);
      logWeights_[i] = from.logWeights[entry];
    }
    // Powers of the inverse of the root of x^4 = x + 1, which fill a cube evenly.
    constexpr double kSteps[] = {0.8191725134, 0.6710436067, 0.5497004779};
    double starts[] = {random.uniform(), random.uniform(), random.uniform()};
    for (std::size_t i = 0; i < count_; i += kLanes) {
      Floats within[3];
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const Floats x = laneIndex() * static_cast<float>(kSteps[axis]) + static_cast<float>(starts[axis]);
        // Clear of the edges, which rounding would cross.
        within[axis] = (x - round(x)) * 0.9999F + 0.5F;
        starts[axis] += kLanes * kSteps[axis];
        starts[axis] -= static_cast<int>(starts[axis]);
      }
      const Floats height = (load(&sinDec_[i]) + within[0]) * (2.0F / kSkyBands) - 1.0F;
      store(&sinDec_[i], height);
      store(&cosDec_[i], sqrt((1.0F - height) * (1.0F + height)));
      store(&ra_[i], (load(&ra_[i]) + within[1]) * (1.0F / kSkyColumns));
      store(&psi_[i], 0.5F * within[2]);
    }
  }

  // As Geometry::response, with the polarisation turned last.
  void respond(const Image& image, std::vector<Responses>& out) const {
    const auto sidereal = static_cast<float>(std::fmod(image.siderealTime / kTwoPi, 1));
    const auto narrow = [](const Vector3& v, double unit = 1) {
      return std::array{static_cast<float>(v[0] / unit), static_cast<float>(v[1] / unit),
                        static_cast<float>(v[2] / unit)};
    };
    for (std::size_t d = 0; d < out.size(); ++d) {
      const Geometry& geometry = image.detectors[d].geometry;
      const auto x = narrow(geometry.xArm), y = narrow(geometry.yArm), vertex = narrow(geometry.vertex, -kSpeedOfLight);
      for (std::size_t i = 0; i < count_; i += kLanes) {
        const Complexes longitude = phasor(load(&ra_[i]) - sidereal), turn = phasor(2.0F * load(&psi_[i]));
        const Floats sine = load(&sinDec_[i]), cosine = load(&cosDec_[i]);
        const Floats xSouth = (longitude.re * x[0] + longitude.im * x[1]) * sine - cosine * x[2];
        const Floats ySouth = (longitude.re * y[0] + longitude.im * y[1]) * sine - cosine * y[2];
        const Floats xEast = longitude.re * x[1] - longitude.im * x[0],
                     yEast = longitude.re * y[1] - longitude.im * y[0];
        const Floats plus = 0.5F * (xEast * xEast - xSouth * xSouth - yEast * yEast + ySouth * ySouth);
        const Floats cross = xEast * xSouth - yEast * ySouth;
        store(&out[d].plus[i], plus * turn.re + cross * turn.im);
        store(&out[d].cross[i], cross * turn.re - plus * turn.im);
        store(&out[d].delay[i], (longitude.re * vertex[0] + longitude.im * vertex[1]) * cosine + sine * vertex[2]);
      }
    }
  }

  const MarginalSetup& setup_;
  std::size_t count_;
  const SkyPoint* taken_ = nullptr;
  Buffer<float> ra_, sinDec_, cosDec_, psi_, logWeights_;  // angles in turns
  std::vector<std::vector<Responses>> responses_;
};
