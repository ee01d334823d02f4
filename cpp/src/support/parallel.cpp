#include "support/parallel.hpp"

#include <algorithm>
#include <chrono>
#include <deque>
#include <exception>
#include <future>
#include <mutex>
#include <stdexcept>
#include <string>
#include <vector>

#ifdef _OPENMP
#include <omp.h>
#endif
#ifdef __linux__
#include <sched.h>
#endif

namespace cellsense {
namespace {

constexpr int most_threads = 1024;

// What the threads of one run_in_turns() take their work from.
class Team {
public:
    Team(std::size_t tasks, int threads, const std::function<Turn(std::size_t, Job&)>& start)
        : tasks_(tasks), threads_(threads), start_(start), failed_task_(tasks) {}

    void work(Job& job) {
        unbind_thread();
        Task task;
        try {
            while (!job.cancelled() && choose(task)) {
                if (!task.rest) {
                    task.rest = start_(task.index, job);
                } else if (!task.rest()) {
                    task.rest = nullptr;
                }
            }
        } catch (...) {
            job.cancel();
            // The earliest failure wins, so that the message does not depend on timing.
            const std::scoped_lock lock(guard_);
            if (task.index < failed_task_) {
                failed_task_ = task.index;
                failure_ = std::current_exception();
            }
        }
    }

    void rethrow_failure() const {
        if (failure_) {
            std::rethrow_exception(failure_);
        }
    }

private:
    struct Task {
        std::size_t index = 0;
        Turn rest;
    };

    // Keeps a task that is under way, unless the end is near. Returns false when none is left.
    bool choose(Task& task) {
        const bool near_end = threads_ > 1 && next_ + static_cast<std::size_t>(threads_) >= tasks_;
        if (task.rest && !near_end) {
            return true;
        }
        const std::scoped_lock lock(guard_);
        if (task.rest) {
            paused_.push_back(std::move(task));
        }
        if (next_ < tasks_) {
            task = {next_++, nullptr};
            return true;
        }
        if (paused_.empty()) {
            return false;
        }
        task = std::move(paused_.front());
        paused_.pop_front();
        return true;
    }

    std::size_t tasks_;
    int threads_;
    const std::function<Turn(std::size_t, Job&)>& start_;
    std::atomic<std::size_t> next_{0};
    std::mutex guard_;
    std::deque<Task> paused_;
    std::exception_ptr failure_;
    std::size_t failed_task_;
};

}  // namespace

#ifdef _OPENMP
bool has_openmp() { return true; }
int default_threads() { return std::min(omp_get_max_threads(), most_threads); }
#else
bool has_openmp() { return false; }
int default_threads() { return 1; }
#endif

void unbind_thread() {
#if defined(_OPENMP) && defined(__linux__)
    if (omp_get_proc_bind() == omp_proc_bind_false) {
        return;
    }
    std::vector<int> processors;
    for (int place = 0; place < omp_get_num_places(); ++place) {
        const std::size_t known = processors.size();
        processors.resize(known + static_cast<std::size_t>(omp_get_place_num_procs(place)));
        omp_get_place_proc_ids(place, processors.data() + known);
    }
    if (processors.empty()) {
        return;
    }
    const auto last = *std::max_element(processors.begin(), processors.end());
    std::vector<cpu_set_t> mask(static_cast<std::size_t>(last) / CPU_SETSIZE + 1);
    const std::size_t bytes = mask.size() * sizeof(cpu_set_t);
    for (const int processor : processors) {
        CPU_SET_S(static_cast<std::size_t>(processor), bytes, mask.data());
    }
    // If the system refuses, the thread works where it is.
    sched_setaffinity(0, bytes, mask.data());
#endif
}

int thread_count(const Execution& execution) {
    if (execution.threads < 0 || execution.threads > most_threads) {
        throw std::invalid_argument("threads must be from 1 to " + std::to_string(most_threads) +
                                    ", got " + std::to_string(execution.threads));
    }
    return execution.threads == 0 ? default_threads() : execution.threads;
}

void run_tasks(std::size_t tasks, const Execution& execution,
               const std::function<void(std::size_t, Job&)>& body) {
    run_in_turns(tasks, execution, [&](std::size_t task, Job& job) {
        body(task, job);
        return Turn();
    });
}

void run_in_turns(std::size_t tasks, const Execution& execution,
                  const std::function<Turn(std::size_t, Job&)>& start) {
    const auto wanted = static_cast<std::size_t>(thread_count(execution));
    const auto threads = static_cast<int>(std::clamp<std::size_t>(tasks, 1, wanted));
    Job job;
    Team team(tasks, threads, start);
    // The caller starts every thread and then sleeps between polls. An OpenMP team would often
    // spin on one core for its first milliseconds, and a pool would hang a child forked later.
    std::vector<std::future<void>> members;
    members.reserve(static_cast<std::size_t>(threads));
    try {
        for (int i = 0; i < threads; ++i) {
            members.push_back(std::async(std::launch::async, [&] { team.work(job); }));
        }
        for (std::future<void>& member : members) {
            while (execution.poll && member.wait_for(poll_period) != std::future_status::ready) {
                execution.poll(job.tasks_done() / static_cast<double>(tasks));
            }
            member.get();
        }
    } catch (...) {
        // The futures wait for their threads as they are destroyed.
        job.cancel();
        throw;
    }
    team.rethrow_failure();
}

void run_short_tasks(std::size_t tasks, const Execution& execution,
                     const std::function<void(std::size_t)>& body) {
    if (thread_count(execution) > 1 && tasks > 1) {
        run_tasks(tasks, execution, [&](std::size_t task, Job& job) {
            body(task);
            job.report(1);
        });
        return;
    }
    auto last_poll = std::chrono::steady_clock::now();
    for (std::size_t task = 0; task < tasks; ++task) {
        if (execution.poll && std::chrono::steady_clock::now() - last_poll > poll_period) {
            execution.poll(static_cast<double>(task) / static_cast<double>(tasks));
            last_poll = std::chrono::steady_clock::now();
        }
        body(task);
    }
}

}  // namespace cellsense
