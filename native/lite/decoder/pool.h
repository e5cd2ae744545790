// Runs a frame's tasks on the calling thread, helped by workers while cores are idle.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <exception>
#include <functional>
#include <initializer_list>
#include <mutex>
#include <set>
#include <thread>
#include <vector>

namespace sluice::lite {

class TaskGraph {
 public:
  static constexpr int kNone = -1;

  // Adds a task that starts once those in `after` are done, and returns its number. Among ready
  // tasks the earliest runs first.
  int add(std::initializer_list<int> after, std::function<void()> work);

  // Adds a task that calls back into Java, and so runs on the calling thread, ahead of the others.
  int add_pinned(std::initializer_list<int> after, std::function<void()> work);

 private:
  friend class Pool;

  struct Task {
    std::function<void()> work;
    bool pinned = false;
    int waiting_for = 0;
    std::vector<int> followers;
  };

  void release(int task) { (tasks_[task].pinned ? ready_pinned_ : ready_).insert(task); }

  std::deque<Task> tasks_;
  std::set<int> ready_;
  std::set<int> ready_pinned_;
  size_t finished_ = 0;
  int free_seats_ = 0;  // for workers
  std::exception_ptr failure_;
};

class Pool {
 public:
  explicit Pool(int cores) : cores_(cores) {}
  Pool(const Pool&) = delete;
  Pool& operator=(const Pool&) = delete;
  ~Pool();

  // Returns when no task is left. If one throws, the rest are skipped and its exception is
  // rethrown.
  void run(TaskGraph& graph, int threads);

 private:
  void execute(TaskGraph& graph, std::set<int>& ready, std::unique_lock<std::mutex>& lock);
  void wait(std::unique_lock<std::mutex>& lock);
  void work();

  const int cores_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::atomic<unsigned> changes_ = 0;
  std::vector<TaskGraph*> graphs_;
  std::vector<std::thread> workers_;
  int busy_workers_ = 0;
  bool stopping_ = false;
};

}  // namespace sluice::lite
