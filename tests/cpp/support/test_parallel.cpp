#include <algorithm>
#include <thread>

#include "support.hpp"
#include "support/parallel.hpp"

using namespace cellsense;

TEST_CASE("every task runs once") {
    for (const int threads : {1, 2, 7}) {
        std::vector<int> runs(1000);
        run_tasks(runs.size(), {threads, {}}, [&](std::size_t task, Job&) { ++runs[task]; });
        CHECK(runs == std::vector<int>(1000, 1));
    }
}

TEST_CASE("tasks that pause all finish, and only the last few are open at once") {
    for (const int threads : {1, 2, 7}) {
        std::vector<int> turns(50);
        std::atomic<int> open{0};
        std::vector<int> open_at_start(turns.size());
        run_in_turns(turns.size(), {threads, {}}, [&](std::size_t task, Job&) -> Turn {
            open_at_start[task] = ++open;
            return [&, task] {
                const bool more = ++turns[task] < 20;
                open -= more ? 0 : 1;
                return more;
            };
        });
        CHECK(turns == std::vector<int>(50, 20));
        CHECK(*std::max_element(open_at_start.begin(), open_at_start.end()) <= 2 * threads);
    }
}

TEST_CASE("three long tasks share two threads") {
    // None can finish before all have started.
    const Execution two{2, {}};
    std::atomic<int> started{0};
    std::atomic<bool> starved{false};
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(30);
    run_in_turns(3, two, [&](std::size_t, Job&) -> Turn {
        ++started;
        return [&] {
            starved = starved || std::chrono::steady_clock::now() > deadline;
            return started < 3 && !starved;
        };
    });
    CHECK_FALSE(starved);
}

TEST_CASE("the earliest failure reaches the caller") {
    const auto body = [](std::size_t task, Job&) {
        if (task >= 5) {
            throw std::invalid_argument(std::to_string(task));
        }
    };
    CHECK_THROWS_WITH(run_tasks(100, {7, {}}, body), "5");
}

TEST_CASE("a poll that throws stops the work") {
    const Execution impatient{2, [](double) { throw std::runtime_error("stop"); }};
    const auto endless = [](std::size_t, Job& job) {
        while (!job.cancelled()) {
            std::this_thread::yield();
        }
    };
    CHECK_THROWS_WITH(run_tasks(10, impatient, endless), "stop");
}
