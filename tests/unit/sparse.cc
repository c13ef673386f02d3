#include "algebra/ordering.h"
#include "solvers/block_solver.h"
#include "support/case.h"

#include <hwy/targets.h>

#include <random>

namespace tideline::test
{
  namespace
  {
    /** Bands, with some random entries beside them. The graph is symmetric. */
    Graph random_graph(const unsigned int n, std::mt19937 &generator)
    {
      Graph graph(n);
      for (unsigned int row = 0; row < n; ++row)
        for (const unsigned int column :
             {row + 1, row + 11, generator() % 3 == 0 ? unsigned(generator() % n) : n})
          if (column < n && column != row)
            {
              graph[row].push_back(column);
              graph[column].push_back(row);
            }
      return graph;
    }

    SlicedPattern pattern_of(const Graph &graph)
    {
      return {graph, std::make_shared<SlicedPattern::Partitioner>(graph.size())};
    }

    double random_number(std::mt19937 &generator)
    {
      return std::ldexp(generator(), -32);
    }
  } // namespace

  TEST(SparseMatrix, MultipliesAlikeOnEveryInstructionSet)
  {
    std::mt19937 generator(1);
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets())
      for (const unsigned int n : {1, 7, 8, 9, 100, 203})
        {
          hwy::SetSupportedTargetsForTest(target);
          const Graph         graph   = random_graph(n, generator);
          const SlicedPattern pattern = pattern_of(graph);
          SparseMatrix        matrix(pattern);
          std::vector<double> x(n);
          std::vector<double> expected(n, 0);
          std::generate(x.begin(), x.end(), [&] { return random_number(generator); });
          for (unsigned int row = 0; row < n; ++row)
            for (const unsigned int column : graph[row])
              {
                const double value = random_number(generator);
                matrix[pattern.slot(row, column)] += value;
                matrix[pattern.slot(row, row)] -= value;
                expected[row] += value * (x[column] - x[row]);
              }

          std::vector<double> product(n);
          EXPECT_NEAR(matrix.vmult(product.data(), x.data()),
                      std::inner_product(x.begin(), x.end(), expected.begin(), 0.),
                      1e-12);
          EXPECT_THAT(product, testing::Pointwise(testing::DoubleNear(1e-14), expected))
            << hwy::TargetName(target);
        }
    hwy::SetSupportedTargetsForTest(0);
  }

  TEST(SparseMatrix, ReachesColumnsAtAnyDistance)
  {
    // Distances beyond 32,767 do not fit one strip. Column 0 is also what padding could point to.
    std::mt19937       generator(4);
    const unsigned int n     = 100003;
    Graph              graph = random_graph(n, generator);
    for (unsigned int row = 5; row < n; row += 7)
      graph[row].push_back(0);
    std::vector<double> x(n);
    std::generate(x.begin(), x.end(), [&] { return random_number(generator); });

    const auto partitioner = [&] { return std::make_shared<SlicedPattern::Partitioner>(n); };
    for (const SlicedPattern &pattern :
         {pattern_of(graph), SlicedPattern(graph, partitioner(), partitioner())})
      {
        SparseMatrix        matrix(pattern);
        std::vector<double> expected(n, 0);
        for (unsigned int row = 0; row < n; ++row)
          for (const unsigned int column : graph[row])
            {
              const double value = random_number(generator);
              matrix[pattern.slot(row, column)] += value;
              expected[row] += value * x[column];
            }
        for (const std::int64_t target : hwy::SupportedAndGeneratedTargets())
          {
            hwy::SetSupportedTargetsForTest(target);
            std::vector<double> product(n, 0);
            matrix.vmult_add(product.data(), 1, x.data());
            hwy::SetSupportedTargetsForTest(0);
            EXPECT_TRUE(
              std::equal(product.begin(),
                         product.end(),
                         expected.begin(),
                         [](const double a, const double b) { return std::abs(a - b) < 1e-13; }))
              << hwy::TargetName(target) << " " << pattern.is_square();
          }
      }
  }

  TEST(SparseMatrix, GivesTheSameBitsInOnePassAsInTwo)
  {
    std::mt19937        generator(5);
    const SlicedPattern pattern = pattern_of(random_graph(203, generator));
    SparseMatrix        M(pattern), S(pattern);
    for (std::size_t slot = 0; slot < pattern.n_slots(); ++slot)
      {
        M[slot] = random_number(generator);
        S[slot] = random_number(generator);
      }
    std::vector<double> x(pattern.n_rows());
    std::generate(x.begin(), x.end(), [&] { return random_number(generator); });
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets())
      {
        hwy::SetSupportedTargetsForTest(target);
        std::vector<double> mass(x.size()), flow(x.size()), mass_alone(x.size()),
          flow_alone(x.size(), 0);
        M.vmult_beside(mass.data(), S, flow.data(), x.data());
        M.vmult(mass_alone.data(), x.data());
        S.vmult_add_by_differences(flow_alone.data(), 1, x.data(), SparseMatrix::RowSums::zero);
        hwy::SetSupportedTargetsForTest(0);
        EXPECT_EQ(mass, mass_alone) << hwy::TargetName(target);
        EXPECT_EQ(flow, flow_alone) << hwy::TargetName(target);
      }
  }

  TEST(ShiftedMatrix, KeepsSevenDigitsInSinglePrecisionInAnyUnits)
  {
    std::mt19937         generator(6);
    const BlockLayout    layout{pattern_of(random_graph(203, generator)), {{}, {}}, 2};
    const SlicedPattern &pattern = layout.pattern(0);
    for (const double size : {1e-70, 1., 1e70})
      for (const double ratio : {1e-50, 1., 1e50})
        for (const std::int64_t target : hwy::SupportedAndGeneratedTargets())
          {
            // The species meet at a single node, and their sizes differ by `ratio`.
            SparseMatrix M(pattern);
            BlockMatrix  K(layout);
            pattern.for_each_entry(
              [&](const unsigned int row, const unsigned int column, std::size_t /*slot*/) {
                for (SparseMatrix *matrix : {&M, &K.block(0, 0), &K.block(1, 1)})
                  (*matrix)[pattern.slot(row, column)] = size * random_number(generator);
              });
            K.block(0, 1)[pattern.slot(100, 100)] = size / ratio;
            K.block(1, 0)[pattern.slot(100, 100)] = size * ratio;
            Vector x = layout.make_vector(), expected = x, product = x;
            for (std::size_t i = 0; i < x.size(); ++i)
              x[i] = (1 + random_number(generator)) * (i < pattern.n_rows() ? 1 : ratio);
            layout.apply_to_each(M, expected, x);
            K.vmult(product, x);
            expected.sadd(2, 3, product);

            hwy::SetSupportedTargetsForTest(target);
            ShiftedMatrix A(layout);
            A.reinit(2, M, 3, K, nullptr);
            for (const auto &[precision, error] :
                 {std::pair{Precision::single, 1e-7}, {Precision::full, 1e-14}})
              {
                A.vmult(product, x, precision);
                for (std::size_t i = 0; i < x.size(); ++i)
                  EXPECT_NEAR(product[i] / expected[i], 1, error)
                    << size << " " << ratio << " " << hwy::TargetName(target);
              }
            hwy::SetSupportedTargetsForTest(0);
          }
  }

  TEST(BlockSolver, EachMethodSolvesToItsReduction)
  {
    for (const SolverKind forced :
         {SolverKind::jacobi, SolverKind::multigrid, SolverKind::ilu, SolverKind::direct})
      for (const bool is_symmetric : {true, false})
        for (const double reduction : {1e-2, 1e-11})
          for (const double scale : {1., 1e-60})
            for (const std::int64_t target : hwy::SupportedAndGeneratedTargets())
              {
                hwy::SetSupportedTargetsForTest(target);
                std::mt19937      generator(2);
                const Graph       graph = random_graph(150, generator);
                SolverContext     context({forced});
                const BlockLayout layout{pattern_of(graph), {{0, 17}, {17, 40}}, 2, &context};
                SparseMatrix      M(layout.pattern(0));
                BlockMatrix       K(layout);
                for (unsigned int row = 0; row < graph.size(); ++row)
                  {
                    const std::size_t diagonal = layout.pattern(0).slot(row, row);
                    M[diagonal]                = 1 + random_number(generator);
                    for (const unsigned int column : graph[row])
                      for (const unsigned int s : {0, 1})
                        {
                          K.block(s, s)[layout.pattern(0).slot(row, column)] -= 1 + s;
                          K.block(s, s)[diagonal] += 1 + s;
                        }
                    if (!is_symmetric)
                      K.block(1, 0)[diagonal] =
                        -(K.block(0, 1)[diagonal] = 50 * random_number(generator));
                  }

                Vector exact = layout.make_vector();
                std::generate(
                  exact.begin(), exact.end(), [&] { return random_number(generator) - 0.5; });
                layout.clear_fixed_rows(exact);
                BlockMatrix A(layout);
                for (const unsigned int s : {0, 1})
                  A.block(s, s).combine(2 * scale, M, 0, M);
                A.add(3 * scale, K);
                Vector rhs = exact;
                Vector x   = exact;
                A.vmult(rhs, exact);

                BlockSolver solver(layout);
                solver.reinit(2 * scale, M, 3 * scale, K, {is_symmetric});
                solver.solve(x, rhs, reduction);
                x -= exact;
                EXPECT_LT(x.l2_norm(), 10 * reduction * exact.l2_norm())
                  << context.work().method() << " " << is_symmetric << " "
                  << hwy::TargetName(target);
                EXPECT_EQ(context.work().method(), solver_names[std::size_t(forced)]);
                hwy::SetSupportedTargetsForTest(0);
              }
  }

  TEST(BlockSolver, TurnsToMultigridWhenJacobiHasCostAsMuchAsItsSetUp)
  {
    Graph chain(20000);
    for (unsigned int i = 1; i < chain.size(); ++i)
      {
        chain[i].push_back(i - 1);
        chain[i - 1].push_back(i);
      }
    SolverContext     context({});
    const BlockLayout layout{pattern_of(chain), {{0}}, 3, &context};
    SparseMatrix      M(layout.pattern(0));
    BlockMatrix       K(layout);
    for (unsigned int row = 0; row < chain.size(); ++row)
      for (const unsigned int column : chain[row])
        {
          K.block(0, 0)[layout.pattern(0).slot(row, column)] -= 1;
          K.block(0, 0)[layout.pattern(0).slot(row, row)] += 1;
          M[layout.pattern(0).slot(row, row)] = 1;
        }

    // A unit flux into the free end gives a unit slope. The mass is too large for multigrid to come
    // first.
    const double alpha = 4e-6;
    Vector       x = layout.make_vector(), rhs = x;
    for (unsigned int i = 0; i < chain.size(); ++i)
      rhs[i] = alpha * i + (i + 1 == chain.size() ? 1 : 0);
    BlockSolver solver(layout);
    solver.reinit(alpha, M, 1, K, {true});
    solver.solve(x, rhs, 1e-10);
    EXPECT_NEAR(x[12345], 12345, 1e-4);
    EXPECT_LT(context.work().n_iterations, 1100U);
    EXPECT_EQ(context.work().method(), "multigrid");
    EXPECT_EQ(context.work().n_fallbacks, 1U);
  }

  TEST(Ordering, GivesAShuffledGridItsBandsBack)
  {
    const unsigned int        side = 100;
    std::vector<unsigned int> label(side * side + 1); // the last vertex is on its own
    std::iota(label.begin(), label.end(), 0);
    std::shuffle(label.begin(), label.end(), std::mt19937(3));
    const auto grid = [&] {
      Graph graph(label.size());
      for (unsigned int v = 0; v < side * side; ++v)
        for (const auto &[di, dj] : {std::pair{1, 0}, {0, 1}, {1, 1}})
          if (v % side + di < side && v / side + dj < side)
            {
              graph[label[v]].push_back(label[v + di + dj * side]);
              graph[label[v + di + dj * side]].push_back(label[v]);
            }
      return graph;
    };

    const std::vector<unsigned int> order = order_by_fronts(grid());
    ASSERT_EQ(std::set<unsigned int>(order.begin(), order.end()).size(), label.size());
    std::vector<unsigned int> rank(order.size());
    for (unsigned int i = 0; i < order.size(); ++i)
      rank[order[i]] = i;
    for (unsigned int &vertex : label)
      vertex = rank[vertex];

    const SlicedPattern   pattern  = pattern_of(grid());
    const kernels::Slices slices   = pattern.slices();
    double                in_bands = 0;
    for (std::size_t slice = 0; slice * kernels::slice_height < slices.n_rows; ++slice)
      in_bands += slices.band_ends[slice] - slices.starts[slice];
    EXPECT_GT(in_bands, 0.85 * double(pattern.n_slots()));
  }

  TEST(Ordering, LeavesLittlePaddingWhereThereAreNoBands)
  {
    std::mt19937 generator(7);
    Graph        graph(5000);
    for (unsigned int row = 0; row < graph.size(); ++row)
      for (unsigned int column = row + 1; column < std::min<std::size_t>(row + 100, graph.size());
           ++column)
        if (generator() % 14 == 0)
          {
            graph[row].push_back(column);
            graph[column].push_back(row);
          }

    const std::vector<unsigned int> order = order_by_fronts(graph);
    std::vector<unsigned int>       rank(order.size());
    for (unsigned int i = 0; i < order.size(); ++i)
      rank[order[i]] = i;
    Graph  ordered(graph.size());
    double n_entries = 0;
    for (unsigned int row = 0; row < graph.size(); ++row)
      {
        for (const unsigned int column : graph[row])
          ordered[rank[row]].push_back(rank[column]);
        n_entries += 1 + double(graph[row].size());
      }
    EXPECT_GT(double(pattern_of(graph).n_slots()), 1.3 * n_entries);
    EXPECT_LT(double(pattern_of(ordered).n_slots()), 1.1 * n_entries);
  }
} // namespace tideline::test
