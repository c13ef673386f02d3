#include "base/cgroup.h"
#include "base/files.h"
#include "interop/runs.h"

#include <dlfcn.h>
#include <gmsh.h>

namespace tideline::test
{
  using testing::HasSubstr;

  namespace
  {
    const Settings remeshed_square = {"Mesh/box/Subdivisions=2",
                                      "Remeshing/Enabled=true",
                                      "Remeshing/Cell size=0.15",
                                      "Species u/Initial value=x",
                                      "Time/End=0.01"};

    std::vector<std::string> whole_environment()
    {
      std::vector<std::string> all;
      for (char **entry = environ; *entry != nullptr; ++entry)
        all.emplace_back(*entry);
      std::sort(all.begin(), all.end());
      return all;
    }
  } // namespace

  TEST(Host, KeepsItsGmshAndDoesNotDisturbOurs)
  {
    const std::size_t n_alone = finished(options_of(remeshed_square)).n_nodes;
    EXPECT_GT(n_alone, 40);

    gmsh::initialize(0, nullptr, false);
    gmsh::option::setNumber("General.Terminal", 0);
    gmsh::option::setNumber("Mesh.RecombineAll", 1);
    gmsh::option::setNumber("Mesh.MeshSizeFactor", 3);
    gmsh::model::add("disc");
    gmsh::model::occ::addDisk(0, 0, 0, 4, 4);
    gmsh::model::occ::synchronize();
    const auto coordinates_of_new_mesh = [] {
      std::vector<std::size_t> tags;
      std::vector<double>      coordinates, parameters;
      gmsh::model::mesh::clear();
      gmsh::model::mesh::generate(2);
      gmsh::model::mesh::getNodes(tags, coordinates, parameters);
      return coordinates;
    };
    const std::vector<double> before = coordinates_of_new_mesh();

    EXPECT_EQ(finished(options_of(remeshed_square)).n_nodes, n_alone);
    std::vector<std::string> models;
    gmsh::model::list(models);
    EXPECT_THAT(models, testing::ElementsAre("", "disc"));
    EXPECT_EQ(coordinates_of_new_mesh(), before);
    gmsh::finalize();
  }

  TEST(Host, KeepsItsEnvironmentAndTheThreadsOfItsBlas)
  {
    const auto get = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "openblas_get_num_threads"));
    const auto set =
      reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "openblas_set_num_threads"));
    if (get == nullptr)
      GTEST_SKIP() << "The BLAS is not OpenBLAS.";
    set(2);
    const int                      n_threads = get();
    const std::vector<std::string> variables = whole_environment();
    Simulation::Options            options   = options_of(remeshed_square);
    std::set<int>                  during_run;
    options.interrupted = [&] { return !during_run.insert(get()).second; };
    Simulation(options).run();
    EXPECT_THAT(during_run, testing::ElementsAre(1));
    EXPECT_EQ(get(), n_threads);
    EXPECT_EQ(whole_environment(), variables);
    set(1);
  }

  TEST(Host, AnObserverThatThrowsOnOneProcessEndsTheRunOnAll)
  {
    struct Frail : Observer
    {
      void observe(const tideline::Run &run, const Progress &progress) override
      {
        namespace MPI = dealii::Utilities::MPI;
        if (MPI::max(progress.step, run.communicator) == 2 &&
            MPI::this_mpi_process(run.communicator) + 1 == MPI::n_mpi_processes(run.communicator))
          throw std::out_of_range("my table is full");
      }
    };

    const ScratchFolder folder;
    Simulation::Options options = options_of({"Mesh/box/Subdivisions=4", "Time/Step size=0.1"});
    options.directory           = folder.path;
    Simulation simulation(options);
    simulation.attach("frail", std::make_shared<Frail>());
    const Summary summary = simulation.run();
    EXPECT_EQ(summary.status, "failed");
    EXPECT_EQ(summary.n_steps, 2);
    EXPECT_THAT(summary.message, HasSubstr("my table is full"));
    EXPECT_THAT(read_file(folder.path / "summary.json").value(), HasSubstr("my table is full"));
  }

  TEST(Host, TheMemoryLimitIsThatOfTheJobsCgroup)
  {
    const ScratchFolder mount;
    if (!mount.is_owner)
      return;
    for (const auto &[file, text] : {std::pair{"slurm/memory.max", "9000\n"},
                                     {"slurm/job_1/memory.max", "4000\n"},
                                     {"slurm/job_1/task_0/memory.max", "max\n"},
                                     {"slurm/job_2/memory.max", "1000\n"},
                                     {"slurm/cpu.max", "max 100000\n"},
                                     {"slurm/job_1/cpu.max", "250000 100000\n"},
                                     {"cpu,cpuacct/cpu.cfs_quota_us", "-1\n"},
                                     {"cpu,cpuacct/cpu.cfs_period_us", "1000\n"},
                                     {"cpu,cpuacct/job/cpu.cfs_quota_us", "3000\n"},
                                     {"cpu,cpuacct/job/cpu.cfs_period_us", "1000\n"},
                                     {"memory/memory.limit_in_bytes", "8000\n"},
                                     {"memory/job_3/memory.limit_in_bytes", "3000\n"}})
      {
        make_folder((mount.path / file).parent_path());
        write_file(mount.path / file, text);
      }
    EXPECT_EQ(Cgroup("0::/slurm/job_1/task_0\n", mount.path).memory_limit(), 4000);
    EXPECT_EQ(
      Cgroup("5:cpu,cpuacct:/slurm/job_2\n4:memory:/job_3\n0::/\n", mount.path).memory_limit(),
      3000);
    EXPECT_EQ(Cgroup("4:memory:/docker/unseen\n", mount.path).memory_limit(), 8000);
    EXPECT_EQ(Cgroup("0::/user\n", mount.path).memory_limit(), HUGE_VAL);
    EXPECT_EQ(Cgroup("0::/slurm/job_1/task_0\n", mount.path).core_limit(), 2.5);
    EXPECT_EQ(Cgroup("5:cpu,cpuacct:/job\n", mount.path).core_limit(), 3);
    EXPECT_EQ(Cgroup("5:cpu,cpuacct:/\n0::/slurm\n", mount.path).core_limit(), HUGE_VAL);
  }
} // namespace tideline::test
