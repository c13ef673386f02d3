#include "support/case.h"

#include <cstdlib>

// deal.II's vectors bypass operator new, so count at the C library.
namespace
{
  thread_local std::size_t largest_allocation = 0;
}

// NOLINTBEGIN(bugprone-reserved-identifier): these are the GNU C library's names
extern "C" {
void *__libc_malloc(std::size_t size);
void *__libc_memalign(std::size_t alignment, std::size_t size);

void *malloc(const std::size_t size) noexcept
{
  largest_allocation = std::max(largest_allocation, size);
  return __libc_malloc(size);
}

int posix_memalign(void **pointer, const std::size_t alignment, const std::size_t size) noexcept
{
  largest_allocation = std::max(largest_allocation, size);
  *pointer           = __libc_memalign(alignment, size);
  return *pointer != nullptr ? 0 : ENOMEM;
}
}
// NOLINTEND(bugprone-reserved-identifier)

namespace tideline::test
{
  TEST(Steps, AllocateNothingAsLargeAsAVectorOnceTheyAreUnderWay)
  {
    for (const Method &method : all_methods())
      {
        Settings settings = {"Mesh/box/Subdivisions=100",
                             "Motion/Type=formula",
                             "Motion/formula/Position=X*(1 + t*Y); Y",
                             "Species u/Diffusion=1e-4*(1 + x)",
                             "Species u/Dirichlet=xmin: t",
                             "Species u/Initial value=x*y",
                             "Time/Step size=1e-3",
                             "Solver/Tolerance=1e-6"};
        settings.emplace_back(method.properties.handles > System::Forcing::linear ?
                                "Species u/Reaction=-u^2" :
                                "Species u/Reaction=x");
        largest_allocation = 0;
        Case              problem(settings + method.settings);
        const std::size_t vector_size = problem.state().u.size() * sizeof(double);
        ASSERT_GE(largest_allocation, vector_size);
        for (int step = 0; step < 12; ++step)
          {
            largest_allocation = step == 9 ? 0 : largest_allocation;
            problem.stepper->advance();
          }
        EXPECT_LT(largest_allocation, vector_size / 4) << method.label;
      }
  }
} // namespace tideline::test
