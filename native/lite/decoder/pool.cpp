#include "lite/decoder/pool.h"

#include <algorithm>
#include <chrono>

namespace sluice::lite {

namespace {

// Lets a core's other hardware thread have it, without a system call.
void relax() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

}  // namespace

int TaskGraph::add(std::initializer_list<int> after, std::function<void()> work) {
  const auto number = static_cast<int>(tasks_.size());
  Task& task = tasks_.emplace_back();
  task.work = std::move(work);
  for (const int earlier : after) {
    if (earlier != kNone) {
      tasks_[earlier].followers.push_back(number);
      ++task.waiting_for;
    }
  }
  return number;
}

int TaskGraph::add_pinned(std::initializer_list<int> after, std::function<void()> work) {
  const int number = add(after, std::move(work));
  tasks_.back().pinned = true;
  return number;
}

Pool::~Pool() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
    ++changes_;
  }
  changed_.notify_all();
  for (std::thread& worker : workers_) {
    worker.join();
  }
}

void Pool::run(TaskGraph& graph, int threads) {
  for (int task = 0; task < static_cast<int>(graph.tasks_.size()); ++task) {
    if (graph.tasks_[task].waiting_for == 0) {
      graph.release(task);
    }
  }
  graph.free_seats_ = std::min(threads, cores_) - 1;

  std::unique_lock lock(mutex_);
  while (static_cast<int>(workers_.size()) < graph.free_seats_) {
    workers_.emplace_back([this] { work(); });
  }
  graphs_.push_back(&graph);
  while (graph.finished_ < graph.tasks_.size()) {
    if (!graph.ready_pinned_.empty()) {
      execute(graph, graph.ready_pinned_, lock);
    } else if (!graph.ready_.empty()) {
      execute(graph, graph.ready_, lock);
    } else {
      wait(lock);
    }
  }
  std::erase(graphs_, &graph);
  if (graph.failure_) {
    std::rethrow_exception(graph.failure_);
  }
}

void Pool::execute(TaskGraph& graph, std::set<int>& ready, std::unique_lock<std::mutex>& lock) {
  const TaskGraph::Task& task = graph.tasks_[ready.extract(ready.begin()).value()];
  if (!graph.failure_) {
    if (!graph.ready_.empty() && graph.free_seats_ > 0) {
      ++changes_;
      changed_.notify_all();
    }
    lock.unlock();
    std::exception_ptr failure;
    try {
      task.work();
    } catch (...) {
      failure = std::current_exception();
    }
    lock.lock();
    graph.failure_ = graph.failure_ ? graph.failure_ : failure;
  }
  ++graph.finished_;
  for (const int follower : task.followers) {
    if (--graph.tasks_[follower].waiting_for == 0) {
      graph.release(follower);
    }
  }
}

void Pool::wait(std::unique_lock<std::mutex>& lock) {
  // Most waits are shorter than going to sleep and waking up.
  const unsigned seen = changes_;
  const auto until = std::chrono::steady_clock::now() + std::chrono::microseconds(100);
  lock.unlock();
  while (changes_ == seen && std::chrono::steady_clock::now() < until) {
    relax();
  }
  lock.lock();
  changed_.wait(lock, [&] { return changes_ != seen; });
}

void Pool::work() {
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    const auto found = std::ranges::find_if(graphs_, [](const TaskGraph* graph) {
      return graph->free_seats_ > 0 && !graph->ready_.empty();
    });
    // Each graph's caller occupies a core.
    if (found == graphs_.end() || static_cast<int>(graphs_.size()) + busy_workers_ >= cores_) {
      wait(lock);
      continue;
    }
    TaskGraph& graph = **found;
    --graph.free_seats_;
    ++busy_workers_;
    execute(graph, graph.ready_, lock);
    --busy_workers_;
    ++graph.free_seats_;
    ++changes_;
    changed_.notify_all();
  }
}

}  // namespace sluice::lite
