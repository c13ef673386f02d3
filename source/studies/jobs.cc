#include "studies/jobs.h"

#include <tideline/base/errors.h>

#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstring>
#include <iostream>
#include <map>
#include <thread>

namespace tideline
{
  namespace
  {
    /** The processes that have been started, and not yet seen to end. */
    class Children
    {
    public:
      explicit Children(const Jobs &jobs)
        : jobs(jobs)
      {}

      /** Only an error leaves some, and they still write their checkpoints. */
      ~Children()
      {
        stop();
        for (const auto &child : running)
          waitpid(child.first, nullptr, 0);
      }

      std::size_t size() const { return running.size(); }

      void start(const std::size_t number)
      {
        std::cout.flush();
        std::fflush(nullptr);
        const pid_t child = fork();
        if (child < 0)
          throw RunError(
            fmt::format("cannot start another process: {}; lower --jobs", std::strerror(errno)));
        if (child == 0)
          work_and_exit(number);
        running[child] = number;
      }

      void stop() const
      {
        for (const auto &child : running)
          kill(child.first, SIGTERM);
      }

      /** Returns whether one has ended. */
      bool collect_one()
      {
        for (const auto [child, number] : running)
          if (int status = 0; waitpid(child, &status, WNOHANG) != 0)
            {
              running.erase(child);
              jobs.on_end(number,
                          WIFSIGNALED(status) ? fmt::format("its process was ended by a signal: {}",
                                                            strsignal(WTERMSIG(status))) :
                          WEXITSTATUS(status) != 0 ?
                                                fmt::format("its process ended with the status {}",
                                                            WEXITSTATUS(status)) :
                                                "");
              return true;
            }
        return false;
      }

    private:
      /** The parent's destructors and exit handlers, such as those of MPI, must not run here. */
      [[noreturn]] void work_and_exit(const std::size_t number) const
      {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        int status = 0;
        try
          {
            jobs.work(number);
          }
        catch (...)
          {
            status = 1;
          }
        std::cout.flush();
        std::fflush(nullptr);
        _exit(status);
      }

      const Jobs                  &jobs;
      std::map<pid_t, std::size_t> running;
    };
  } // namespace

  void run_side_by_side(const Jobs &jobs, const unsigned int n_at_once)
  {
    Children children(jobs);
    bool     has_stopped = false;
    for (auto next = jobs.numbers.begin(); next != jobs.numbers.end() || children.size() > 0;)
      if (!has_stopped && jobs.interrupted())
        {
          has_stopped = true;
          next        = jobs.numbers.end();
          children.stop();
        }
      else if (next != jobs.numbers.end() && children.size() < n_at_once)
        children.start(*next++);
      else if (!children.collect_one())
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
} // namespace tideline
