// The proposals of the adaptive importance sampler.
#include "binding/exports.h"
#include "binding/job.h"
#include "binding/points.h"
#include "binding/requests.h"
#include "sampling/guide.h"
#include "sampling/weights.h"

namespace golum::binding {
namespace {

double readFreedom(const Input& input) {
  const std::size_t freedom = input["freedom"].whole(2, 100);
  input["freedom"].require(freedom % 2 == 0, "an even number");
  return static_cast<double>(freedom);
}

Mixture readMixture(const Input& input) {
  Mixture mixture{input["dimensions"].whole(1, kMaxDimensions), readFreedom(input), input["components"].numbers()};
  bool valid = !mixture.values.empty() && mixture.values.size() % mixture.width() == 0;
  for (std::size_t k = 0; valid && k < mixture.components(); ++k) {
    const double* component = mixture.component(k);
    valid = component[0] > 0;
    for (std::size_t i = 1; i <= mixture.dimensions; ++i) valid = valid && component[i * (mixture.dimensions + 1)] > 0;
  }
  input["components"].require(valid, "whole components with positive weights and scales");
  return mixture;
}

// In so many dimensions, or any one number of them if that is 0.
Proposal readProposal(const Input& input, std::size_t dimensions = 0) {
  Proposal proposal;
  double total = 0;
  for (const Input& part : input.list(1, 16)) {
    proposal.push_back({part["share"].number(1e-9, 1), readMixture(part)});
    total += proposal.back().share;
    if (dimensions == 0) dimensions = proposal.back().mixture.dimensions;
    part["dimensions"].require(proposal.back().mixture.dimensions == dimensions, std::to_string(dimensions));
  }
  input.require(std::abs(total - 1) < 1e-9, "shares that sum to one");
  return proposal;
}

Napi::Value toParts(Napi::Env env, const Proposal& proposal) {
  Napi::Array parts = Napi::Array::New(env);
  for (const auto& [share, mixture] : proposal) {
    Napi::Object part = Napi::Object::New(env);
    part.Set("share", share);
    part.Set("dimensions", static_cast<double>(mixture.dimensions));
    part.Set("freedom", mixture.freedom);
    part.Set("components", toArray(env, mixture.values));
    parts.Set(parts.Length(), part);
  }
  return parts;
}

Napi::Object toProposals(Napi::Env env, const Proposals& proposals) {
  Napi::Object result = Napi::Object::New(env);
  result.Set("source", toParts(env, proposals.source));
  result.Set("sky", toParts(env, proposals.sky));
  return result;
}

Napi::Object toDraws(Napi::Env env, const ProposalDraws& draws) {
  Napi::Object result = Napi::Object::New(env);
  result.Set("points", toColumns(env, draws.points));
  result.Set("logDensity", toArray(env, draws.logDensity));
  return result;
}

FitSeeds readFitSeeds(const Input& input) {
  FitSeeds seeds{};
  const std::vector<Input> entries = input.list(kMostFits, kMostFits);
  for (std::size_t i = 0; i < kMostFits; ++i) seeds[i] = {entries[i]["offset"].number(0, 1), readSeed(entries[i])};
  return seeds;
}

// The sky's points of the same rows as `source`.
Points readSkyPoints(const Input& input, const Points& source, std::size_t dimensions) {
  Points sky = readPoints(input, dimensions);
  input.require(sky.count == source.count, "columns of " + std::to_string(source.count) + " numbers");
  return sky;
}

Work firstProposalsJob(const Input& request) {
  Points priorSky = readPoints(request["priorSky"]), source = readPoints(request["source"]);
  std::optional<Points> sky;
  if (request["sky"].present()) sky = readSkyPoints(request["sky"], source, priorSky.dimensions);
  std::vector<double> logWeights = request["logWeights"].numbers(source.count, kLogZero);
  return [priorSky = std::move(priorSky), source = std::move(source), sky = std::move(sky),
          logWeights = std::move(logWeights), seeds = readFitSeeds(request["seeds"])](const Task& task) -> Outcome {
    return [proposals = firstProposals(priorSky, source, sky, logWeights, seeds, task)](Napi::Env env) {
      return toProposals(env, proposals);
    };
  };
}

Work nextProposalsJob(const Input& request) {
  Proposal firstSky = readProposal(request["firstSky"]);
  std::vector<Round> rounds;
  std::size_t dimensions = 0, count = 0;
  for (const Input& round : request["rounds"].list(1, 1 << 20)) {
    Points source = readPoints(round["source"], dimensions);
    Points sky = readSkyPoints(round["sky"], source, firstSky[0].mixture.dimensions);
    std::vector<double> logPosterior = round["logPosterior"].numbers(source.count, kLogZero);
    dimensions = source.dimensions;
    count += source.count;
    rounds.push_back({readProposal(round["proposal"], dimensions), round["size"].number(1), std::move(source),
                      std::move(sky), std::move(logPosterior)});
  }
  count -= rounds.back().source.count;
  RoundDensities earlier{request["logStart"].numbers(count), request["logBlend"].numbers(count)};
  return [rounds = std::move(rounds), earlier = std::move(earlier), firstSky = std::move(firstSky),
          leastPower = request["leastPower"].number(0, 1),
          seeds = readFitSeeds(request["seeds"])](const Task& task) -> Outcome {
    return [next = nextProposals(rounds, earlier, firstSky, leastPower, seeds, task)](Napi::Env env) {
      Napi::Object result = Napi::Object::New(env);
      result.Set("proposals", toProposals(env, next.proposals));
      result.Set("power", next.power);
      result.Set("logStart", toArray(env, next.densities.logStart));
      result.Set("logBlend", toArray(env, next.densities.logBlend));
      return result;
    };
  };
}

Work drawProposalJob(const Input& request) {
  Proposal proposal = readProposal(request["proposal"]);
  std::vector<std::uint64_t> seeds;
  for (const Input& seed : request["seeds"].list(proposal.size(), proposal.size()))
    seeds.push_back(seed.whole(0, UINT32_MAX));
  const std::size_t count = request["count"].whole(1, 1 << 22);
  return [proposal = std::move(proposal), offset = request["offset"].number(0, 1), seeds,
          order = request["order"].numbers(count, 0, static_cast<double>(count - 1))](const Task& task) -> Outcome {
    return [draws = drawFrom(proposal, offset, seeds, order, task)](Napi::Env env) { return toDraws(env, draws); };
  };
}

Work fitProposalJob(const Input& request) {
  Points points = readPoints(request["points"]);
  std::vector<double> logWeights = request["logWeights"].numbers(points.count, kLogZero);
  const FitSettings settings{request["perComponent"].number(1), request["mostComponents"].number(1, 256),
                             readFreedom(request)};
  return [points = std::move(points), logWeights = std::move(logWeights), settings,
          size = request["leastSize"].number(0), seeds = readFitSeeds(request["seeds"])](const Task& task) -> Outcome {
    return [proposal = fitProposal(points, logWeights, size, settings, seeds, task)](Napi::Env env) {
      return toParts(env, proposal);
    };
  };
}

Guide readGuide(const Input& input) {
  const auto mixtures = [](const Input& list, std::size_t dimensions) {
    const std::vector<Input> both = list.list(2, 2);
    const Mixture first = readProposal(both[0], dimensions)[0].mixture;
    return std::array{first, readProposal(both[1], first.dimensions)[0].mixture};
  };
  Guide guide;
  guide.whole = mixtures(input["whole"], 0);
  for (const Input& dimension : input["measured"].list(1, kMaxDimensions))
    guide.measured.push_back(dimension.whole(0, guide.whole[0].dimensions - 1));
  guide.narrow = mixtures(input["narrow"], guide.measured.size());
  guide.prior = readProposal(input["prior"], guide.measured.size())[0].mixture;
  guide.edges = input["edges"].numbers();
  guide.logOverlaps = input["logOverlaps"].numbers(guide.edges.size() + 1, -1e3, 1e3);
  for (const Input& part : input["learnt"].list(0, 2)) {
    guide.learnt.push_back({part["share"].number(0, 0.45), readMixture(part)});
    part["dimensions"].require(guide.learnt.back().mixture.dimensions == guide.whole[0].dimensions,
                               "those of the guide");
  }
  return guide;
}

Work drawGuidedJob(const Input& request) {
  return [guide = readGuide(request), count = request["count"].whole(1, 1 << 16),
          seed = readSeed(request)](const Task& task) -> Outcome {
    return [draws = drawFrom(guide, count, seed, task)](Napi::Env env) { return toDraws(env, draws); };
  };
}

Napi::Value largestGapCall(const Input& request) {
  // A log likelihood may be minus infinity.
  const std::vector<double> values = request["values"].numbers(Input::kAnyLength, kLogZero);
  return Napi::Number::New(request.value().Env(),
                           largestGap(values, request["weights"].numbers(values.size(), 0, 2),
                                      request["reference"].numbers(Input::kAnyLength, kLogZero)));
}

}  // namespace

void exportSampling(Napi::Object exports) {
  exportJob(exports, "firstProposals", firstProposalsJob);
  exportJob(exports, "nextProposals", nextProposalsJob);
  exportJob(exports, "drawProposal", drawProposalJob);
  exportJob(exports, "fitProposal", fitProposalJob);
  exportJob(exports, "drawGuided", drawGuidedJob);
  exportCall(exports, "largestGap", largestGapCall);
}

}  // namespace golum::binding
