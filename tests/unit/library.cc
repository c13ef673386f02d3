#include <tideline/driver/simulation.h>
#include <tideline/driver/time_loop.h>
#include <tideline/meshes/mesh.h>

#include "checkpoint/record.h"
#include "meshes/validation.h"
#include "support/case.h"
#include "support/dense_system.h"

#include <random>

namespace tideline::test
{
  using testing::HasSubstr;

  TEST(TimeLoop, SolvesASystemAndNamesItsMisuse)
  {
    const DenseSystem system(3, System::Forcing::nonlinear, true);
    const Vector      initial = system.initial_state().u;
    TimeLoop          loop(system, initial, {"Time/End=0.5", "Time/Tolerance=1e-8"});
    while (!loop.done())
      loop.advance();
    Vector error = system.reference(0.5);
    error -= loop.state().u;
    EXPECT_LT(error.linfty_norm(), 1e-7);

    EXPECT_THAT(failure_of([&] { loop.advance(); }), HasSubstr("at its end"));
    EXPECT_THAT(failure_of([&] { loop.state_at(0); }), HasSubstr("not within the last step"));
    EXPECT_THAT(failure_of([&] { TimeLoop(system, initial, {"Time/Ende=1"}); }),
                HasSubstr("did you mean"));
    EXPECT_THAT(failure_of([&] { TimeLoop(system, initial, {"Time/Integrator=expint3"}); }),
                HasSubstr("makes it nonlinear"));
    EXPECT_THAT(failure_of([&] { TimeLoop(system, Vector(1), {}); }),
                HasSubstr("1 initial values"));
  }

  TEST(Simulation, RunsWithoutAFileAndReportsAnObserversException)
  {
    struct Impatient : Observer
    {
      void observe(const tideline::Run & /*run*/, const Progress &progress) override
      {
        if (progress.step == 3)
          throw std::out_of_range("seen enough");
      }
    };
    Simulation simulation({{}, {"Dimension=1", "Species u/Reaction=1", "Time/Step size=0.1"}});
    EXPECT_THAT(failure_of([&] { simulation.state(); }), HasSubstr("call run() first"));
    simulation.attach("impatient", std::make_shared<Impatient>());
    const Summary summary = simulation.run();
    EXPECT_THAT(summary.status + ": " + summary.message,
                testing::MatchesRegex("failed: at t = [0-9.e-]+: seen enough"));
    EXPECT_NEAR(simulation.evaluator().nodal_values(simulation.state()).species[0][5], 0.3, 1e-12);
    EXPECT_THAT(failure_of([&] { simulation.run(); }), HasSubstr("has run"));
  }

  TEST(MeshPlugins, HaveTheirIndicesChecked)
  {
    for (const auto &[cells, message] :
         {std::pair<std::vector<Corners>, std::string>{{}, "no cells"},
          {{{0, 1}}, "cell 0 has 2 corners"},
          {{{0, 1, 4}}, "names vertex 4"},
          {{{0, 1, 2}}, "vertex 3 is in no cell"}})
      {
        CoarseMesh mesh;
        mesh.vertices = {to_place({0, 0}), to_place({1, 0}), to_place({0, 1}), to_place({1, 1})};
        mesh.cells    = cells;
        EXPECT_THAT(failure_of([&] { validate_and_orient(mesh, 2, 2); }), HasSubstr(message));
      }
  }

  TEST(Record, ComesBackExactlyOrNotAtAll)
  {
    const double      infinity = std::numeric_limits<double>::infinity();
    const Record      record{{{"a", {0.1, -1e-310, infinity, 0x1p53 - 1, 1}}, {"empty", {}}},
                        {{"bytes", std::string("\xff\0\n", 3)}}};
    const std::string bytes = record.encode();
    EXPECT_EQ(Record::decode(bytes, "").value().numbers, record.numbers);
    EXPECT_EQ(Record::decode(bytes, "").value().texts, record.texts);

    std::mt19937 random(1);
    for (std::size_t i = 0; i < bytes.size(); ++i)
      {
        std::string changed = bytes;
        changed[i]          = static_cast<char>(changed[i] ^ (1 << random() % 8));
        EXPECT_FALSE(Record::decode(changed, "")) << i;
        EXPECT_FALSE(Record::decode(bytes.substr(0, i), "")) << i;
      }
  }
} // namespace tideline::test
