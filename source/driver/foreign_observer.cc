#include "driver/foreign_observer.h"

#include <tideline/base/errors.h>

#include "base/collective.h"
#include "base/text.h"

#include <fmt/format.h>

#include <iostream>
#include <thread>

namespace tideline
{
  namespace
  {
    class ForeignObserver : public Observer
    {
    public:
      ForeignObserver(std::string name, std::shared_ptr<Observer> observer, MPI_Comm communicator)
        : name(std::move(name))
        , observer(std::move(observer))
        , own_channel(communicator)
      {}

      void observe(const Run &run, const Progress &progress) override
      {
        together([&] { observer->observe(run, progress); });
      }

      void finish(const Run &run, const State &state) override
      {
        together([&] { observer->finish(run, state); });
      }

      void serialize(Archive &archive) override
      {
        together([&] { observer->serialize(archive); });
      }

      void resume(const Run &run, const Progress &progress) override
      {
        together([&] { observer->resume(run, progress); });
      }

      bool follows_remeshing() const override { return observer->follows_remeshing(); }

    private:
      /** The seconds for which a process that has failed waits for the others. */
      static constexpr double patience = 20;

      void together(const std::function<void()> &hook) const
      {
        collectively(*own_channel, [&] {
          try
            {
              hook();
            }
          catch (const std::exception &error)
            {
              wait_for_others(&error);
              throw;
            }
          wait_for_others(nullptr);
        });
      }

      void wait_for_others(const std::exception *failure) const
      {
        MPI_Request request = MPI_REQUEST_NULL;
        MPI_Ibarrier(*own_channel, &request);
        const double start = MPI_Wtime();
        for (int has_ended = 0; failure != nullptr && has_ended == 0;)
          {
            MPI_Test(&request, &has_ended, MPI_STATUS_IGNORE);
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
            if (has_ended == 0 && MPI_Wtime() - start > patience)
              {
                std::cerr << fmt::format("the observer {} failed on one process, while the others "
                                         "wait for a message from it: {}\n",
                                         quote(name),
                                         explain(*failure));
                MPI_Abort(*own_channel, 1);
              }
          }
        MPI_Wait(&request, MPI_STATUS_IGNORE);
      }

      const std::string               name;
      const std::shared_ptr<Observer> observer;

      /** Messages here cannot be taken for those of the observer. */
      const dealii::Utilities::MPI::DuplicatedCommunicator own_channel;
    };
  } // namespace

  std::shared_ptr<Observer> failing_together(const std::string        &name,
                                             std::shared_ptr<Observer> observer,
                                             MPI_Comm                  communicator)
  {
    if (dealii::Utilities::MPI::n_mpi_processes(communicator) == 1)
      return observer;
    return std::make_shared<ForeignObserver>(name, std::move(observer), communicator);
  }
} // namespace tideline
