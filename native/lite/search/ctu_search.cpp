#include "lite/search/ctu_search.h"

#include "lite/search/intra_search.h"
#include "lite/search/scroll.h"
#include "lite/search/unit_search.h"

namespace sluice::lite {
namespace {

struct Halves {
  std::array<Unit, 2> units;
  float cost = kNoCost;
};

// Whether the quarters' motion pairs up better side by side than one above the other.
Partition likelier_halves(const std::array<Seeds, 4>& seeds) {
  const auto apart = [&](int a, int b) { return seeds[a][0].distance(seeds[b][0]); };
  return apart(0, 1) + apart(2, 3) <= apart(0, 2) + apart(1, 3) ? Partition::kRows
                                                                : Partition::kColumns;
}

class CtuSearch {
 public:
  explicit CtuSearch(const Job& job) : job_(job), effort_(job.effort), frame_(job.frame) {}

  void run(Area ctu) {
    frame_.prefetch_colocated(ctu);
    Seeds seeds{scroll_of(ctu)};
    search_node(ctu, seeds);
    rebuild_chosen();
  }

 private:
  Patch patch_at(int x, int y) const {
    const auto width = static_cast<unsigned>(std::min(kCtu, frame_.size.width - x));
    return {job_.source[0].at(x, y),
            {static_cast<int>(std::bit_floor(width)), std::min(kCtu, frame_.size.height - y)},
            x,
            y};
  }

  // Text that comes in at the top has no match of its own, so the CTUs below are asked too.
  Vector scroll_of(Area ctu) const {
    if (frame_.intra || !looks_drawn(patch_at(ctu.x, ctu.y))) {
      return {};
    }
    const auto motion_at = [&](int x, int y) {
      const Unit* unit = frame_.neighbour(ctu, x, y);
      return unit == nullptr || unit->intra() ? Vector{}
                                              : retarget(frame_, unit->motion[0], 0).vector;
    };
    const std::array likely = {Vector{}, motion_at(ctu.x - 1, ctu.y), motion_at(ctu.x, ctu.y - 1)};
    const Pixels reference = (*frame_.pictures[0])[0].at(0, 0);
    for (int y = ctu.y; y < std::min(ctu.y + kScrollCtus * kCtu, frame_.size.height); y += kCtu) {
      const Patch patch = patch_at(ctu.x, y);
      if (const auto scroll = find_scroll(job_.kernels, patch, reference, frame_.size, likely)) {
        return *scroll;
      }
    }
    return {};
  }

  // A choice may yet be overruled by a larger unit, so its samples wait until they are needed.
  void choose(const Unit& unit) {
    chosen_[chosen_count_++] = unit;
    frame_.place(unit);
  }

  void forget_since(int count) {
    chosen_count_ = count;
    rebuilt_count_ = std::min(rebuilt_count_, count);
  }

  void rebuild_chosen() {
    while (rebuilt_count_ < chosen_count_) {
      commit(job_, cache_, chosen_[rebuilt_count_++]);
    }
  }

  // How much finer than this square the units around it are, in halvings of area.
  float finer_around(Area node) const {
    int finer = 0;
    for (const Unit* unit :
         {frame_.neighbour(node, node.x - 1, node.y + node.height() / 2),
          frame_.neighbour(node, node.x + node.width() / 2, node.y - 1), frame_.colocated(node)}) {
      finer += unit == nullptr ? 0 : std::clamp(node.log_area() - unit->area.log_area(), -2, 4);
    }
    return static_cast<float>(finer);
  }

  // Returns the best single unit, and whether its quarters deserve a search.
  std::pair<Choice, bool> search_whole(Area node, Seeds& seeds) {
    if (frame_.intra) {
      if (node.log_width > kCellLog &&
          job_.satd_weight * static_cast<float>(cache_.detail(job_, node)) > effort_.intra_sure) {
        return {{}, true};
      }
      rebuild_chosen();
      const Choice whole = search_intra(job_, Neighbourhood(frame_, node), node, kNoCost);
      return {whole, whole.cost > effort_.intra_promise && whole.unit.coded != 0};
    }
    const float finer = finer_around(node);
    if (node.log_width > kCellLog && finer >= effort_.sure_split) {
      return {{}, true};
    }
    UnitSearch search(job_, cache_, node);
    Choice whole = search.run(seeds);
    if (search.intra_may_win()) {
      rebuild_chosen();
      whole.keep_cheaper(search_intra(job_, search.around(), node, search.best_estimate()));
    }
    const std::array bars = {kNoCost, effort_.promise16, effort_.promise32, effort_.promise64};
    const float bar =
        bars[node.log_width - kCellLog] * (whole.unit.skipped() ? effort_.skip_promise : 1.0F);
    return {whole, search.promise_of_quarters() * (1 + effort_.finer_promise * finer) > bar};
  }

  // Searches both halves while they can still come in under `limit`. It leaves the cells as they
  // were.
  Halves search_halves(Area node, Partition partition, float bits,
                       const std::array<Seeds, 4>& seeds, float limit) {
    Seeds own = seeds[0];
    const Choice first = UnitSearch(job_, cache_, node.half(partition, 0)).run(own);
    if (bits + first.cost >= limit) {
      return {};
    }
    const Area area = first.unit.area;
    const View<Unit> cells = frame_.current->cells.at(area.x >> kCellLog, area.y >> kCellLog);
    const int columns = area.width() >> kCellLog;
    const int rows = area.height() >> kCellLog;
    std::array<Unit, kCtu * kCtu / (2 * kCell * kCell)> saved;
    for (int y = 0; y < rows; ++y) {
      std::copy_n(cells.row(y), columns, &saved[y * columns]);
    }
    frame_.place(first.unit);
    own = seeds[3];
    const Choice second = UnitSearch(job_, cache_, node.half(partition, 1)).run(own);
    for (int y = 0; y < rows; ++y) {
      std::copy_n(&saved[y * columns], columns, cells.row(y));
    }
    return {{first.unit, second.unit}, bits + first.cost + second.cost};
  }

  // Chooses the best coding of a square, and returns its cost.
  float search_node(Area node, Seeds& seeds) {
    if (node.x >= frame_.size.width || node.y >= frame_.size.height) {
      return 0;
    }
    const bool forced = must_split(frame_, node);
    const bool divisible = node.log_width > kCellLog;
    const int context = divisible && !forced ? Neighbourhood(frame_, node).partition_context() : -1;
    const auto bits = [&](Partition partition) {
      return context < 0 ? 0 : job_.costs.choice(context, partition_choices(frame_), partition);
    };

    auto [whole, promising] = forced ? std::pair{Choice{}, true} : search_whole(node, seeds);
    whole.cost += bits(Partition::kNone);
    if (!divisible || !promising) {
      choose(whole.unit);
      return whole.cost;
    }

    const int before = chosen_count_;
    std::array<Seeds, 4> quarter_seeds = {seeds, seeds, seeds, seeds};
    float quartered = bits(Partition::kQuarters);
    for (int index = 0; index < 4; ++index) {
      const float rest = effort_.abandon * static_cast<float>(4 - index) / 4;
      quartered = quartered < (1 - rest) * whole.cost
                      ? quartered + search_node(node.quarter(index), quarter_seeds[index])
                      : kNoCost;
    }
    float limit = std::min(whole.cost, quartered);
    Halves best;
    if (!forced && !frame_.intra && node.log_area() >= effort_.halves_size &&
        std::max(quartered, whole.cost) < effort_.halves_margin * limit) {
      const Partition way = likelier_halves(quarter_seeds);
      const Halves halves = search_halves(node, way, bits(way), quarter_seeds, limit);
      best = halves.cost < limit ? halves : best;
      limit = std::min(limit, halves.cost);
    }
    if (best.cost != kNoCost) {
      forget_since(before);
      choose(best.units[0]);
      choose(best.units[1]);
    } else if (whole.cost < kNoCost && whole.cost <= quartered) {
      forget_since(before);
      choose(whole.unit);
    }
    return limit;
  }

  const Job& job_;
  const Effort& effort_;
  Frame& frame_;
  MotionCache& cache_ = MotionCache::fresh();
  std::array<Unit, kCtu * kCtu / (kCell * kCell)> chosen_;
  int chosen_count_ = 0;
  int rebuilt_count_ = 0;
};

}  // namespace

void search_ctu(const Job& job, int column, int row) { CtuSearch(job).run(ctu_at(column, row)); }

}  // namespace sluice::lite
