// Times a triad loop and the sparse product with a problem's mass matrix, in turns. It prints the
// bytes that each must move in a second.
//
// usage: product_peer FILE.prm [Section/Key=value]...
#include "base/process.h"
#include "base/stopwatch.h"
#include "seam/sparse_matrices.h"
#include "studies/trial.h"

#include <iostream>

int main(int argc, char **argv)
{
  using namespace tideline;

  const std::vector<std::string> words(argv, argv + argc);
  skip_mpi_daemon_if_alone();
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const Trial trial({words.at(1)}, {words.begin() + 2, words.end()});
  const State state = trial.problem.first_state();
  const auto [M, S] = state.snapshot->capabilities().sparse_matrices->matrices();

  // Each slot has a value. A band has one offset, and any other slot a column.
  const kernels::Slices slices = S.layout.pattern(0).slices();
  double                bytes  = 2. * sizeof(double) * double(slices.n_rows);
  for (std::size_t i = 0; i < slices.n_rows / kernels::slice_height; ++i)
    bytes += 12 + 8.5 * (slices.band_ends[i] - slices.starts[i]) +
             10.5 * (slices.starts[i + 1] - slices.band_ends[i]);

  const std::size_t  n = 20000000;
  LargeArray<double> a(n), b(n, 1), c(n, 2), src(slices.n_rows, 1), dst(slices.n_rows);
  const std::array<kernels::Term, 2> terms = {{{1, b.data()}, {3, c.data()}}};
  double                             triad = 0, product = 0;
  for (unsigned int round = 0; round < 50; ++round)
    {
      {
        const Stopwatch stopwatch(triad);
        kernels::combine(n, terms.data(), terms.size(), a.data());
      }
      const Stopwatch stopwatch(product);
      M[0].vmult(dst.data(), src.data());
    }
  std::cout << 50 * 3. * sizeof(double) * n / triad << ' ' << 50 * bytes / product << '\n';
}
