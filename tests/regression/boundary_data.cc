// u = exp(x + t) with its own Dirichlet values. Three-stage Radau loses some of its order 5 to
// them. An independent computation gives the errors 1.28e-7, 7.07e-9 and 3.80e-10.

#include <tideline/driver/simulation.h>

#include <fstream>
#include <iomanip>

int main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);

  std::ofstream output("output");
  for (const std::string step_size : {"0.1", "0.05", "0.025"})
    {
      tideline::Simulation::Options options;
      options.settings = {"Dimension=1",
                          "Discretization/Degree=4",
                          "Mesh/box/Subdivisions=64",
                          "Definitions=exact = exp(x + t)",
                          "Species u/Initial value=exact",
                          "Species u/Dirichlet=all: exact",
                          "Species u/Exact solution=exact",
                          "Time/Integrator=radau",
                          "Time/Step size=" + step_size,
                          "Solver/Tolerance=1e-14"};

      // numdiff takes all numbers below 1e-6 as equal, so print the exponent.
      const double error = tideline::Simulation(options).run().norms[0].l2_error.value();
      output << "step size " << step_size << " log10 of the error " << std::fixed
             << std::setprecision(2) << std::log10(error) << '\n';
    }
}
