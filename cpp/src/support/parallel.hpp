// Runs independent tasks across threads, with progress and cancellation.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>

#include "cellsense/execution.hpp"

namespace cellsense {

inline constexpr std::chrono::milliseconds poll_period{50};

// What the tasks of one run share.
class Job {
public:
    // Once this is set a task should return soon; its results are thrown away.
    [[nodiscard]] const std::atomic<bool>& cancelled() const { return cancelled_; }
    void cancel() { cancelled_ = true; }

    // Counts a share of one task as done.
    void report(double share) {
        done_.fetch_add(static_cast<std::uint64_t>(share * per_task), std::memory_order_relaxed);
    }
    [[nodiscard]] double tasks_done() const { return static_cast<double>(done_) / per_task; }

private:
    static constexpr double per_task = 1e9;
    std::atomic<bool> cancelled_{false};
    std::atomic<std::uint64_t> done_{0};
};

// Lets this thread run on all of OpenMP's places. Under OMP_PROC_BIND or OMP_PLACES, the runtime
// ties the thread that loads it to the first, and new threads inherit that.
void unbind_thread();

// The number of threads that this request gets.
int thread_count(const Execution& execution);

// Calls body(task, job) for every task, and rethrows what a task or the poll throws.
void run_tasks(std::size_t tasks, const Execution& execution,
               const std::function<void(std::size_t, Job&)>& body);

// Does a little more of a task, on any thread, and returns whether some is left.
using Turn = std::function<bool()>;

// The same for long tasks that can pause: start(task, job) gives the rest of one, if there is any.
// The last few take turns on the threads, so that none stands idle while another finishes.
void run_in_turns(std::size_t tasks, const Execution& execution,
                  const std::function<Turn(std::size_t, Job&)>& start);

// The same for tasks of about a millisecond. On one thread they run on the caller's, between polls.
void run_short_tasks(std::size_t tasks, const Execution& execution,
                     const std::function<void(std::size_t)>& body);

}  // namespace cellsense
