#ifndef tideline_algebra_system_h
#define tideline_algebra_system_h

#include <deal.II/lac/la_parallel_vector.h>

#include <memory>
#include <string>

namespace tideline
{
  /**
   * On each process: the values of the first species, then as many of the second, and so on. There
   * are no ghost entries.
   */
  using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

  /** Solves with one matrix, for many right-hand sides. */
  class Solver
  {
  public:
    virtual ~Solver() = default;

    /**
     * Starts from zero and stops when the residual has shrunk by the factor `reduction`. Throws a
     * StepFailure if it cannot.
     */
    virtual void solve(Vector &x, const Vector &rhs, double reduction) const = 0;
  };

  /** The matrix K = S - dF/du at one time and state. */
  class Linearization
  {
  public:
    virtual ~Linearization() = default;

    virtual void apply(Vector &dst, const Vector &src) const = 0;

    /** Prepares solves with alpha M + beta K. */
    virtual std::shared_ptr<const Solver> solver(double alpha, double beta) const = 0;
  };

  /**
   * The equation d/dt (M u) + S u = F(u) at one time. A snapshot never changes, so a rejected step
   * needs no rollback. It must not outlive its System.
   *
   * Some entries of u may be prescribed, as Dirichlet values are. They have no equation: every
   * product, forcing and solve gives zero there. They still enter the other rows of M u and S u, so
   * no derivative of them is needed.
   */
  class Snapshot
  {
  public:
    virtual ~Snapshot() = default;

    virtual double time() const = 0;

    virtual void apply_mass(Vector &dst, const Vector &src) const = 0;

    virtual void apply_stiffness(Vector &dst, const Vector &src) const = 0;

    /** Adds `factor` times F(u) to `dst`. */
    virtual void add_forcing(Vector &dst, double factor, const Vector &u) const = 0;

    virtual const Solver &mass_solver() const = 0;

    virtual std::shared_ptr<const Linearization> linearize(const Vector &u) const = 0;

    /** A positive diagonal that stands in for M in norms. */
    virtual const Vector &weights() const = 0;

    /** Sets the prescribed entries of `u`. */
    virtual void constrain(Vector & /*u*/) const {}

    /**
     * Takes out of `u` the mass that inexact solves have made or lost since an earlier state, for
     * each species whose mass the equation conserves.
     */
    virtual void restore_mass(Vector & /*u*/,
                              const Snapshot & /*earlier*/,
                              const Vector & /*earlier_u*/) const
    {}

    /** For messages: where `v` is largest or not finite, as "in u at (1, 0)". */
    virtual std::string locate_maximum(const Vector & /*v*/) const { return "in the solution"; }
  };

  /** The one seam between space and time: all that an integrator sees. */
  class System
  {
  public:
    /** How F depends on u, from the easiest case to the hardest. */
    enum class Forcing
    {
      /** F and the prescribed entries are zero. */
      none,
      /** F does not depend on u. */
      given,
      /** F is a matrix times u, plus a given vector. */
      linear,
      /** F holds reactions or boundary fluxes that are not linear. */
      nonlinear,
      /** F also holds diffusion, because its coefficient depends on u. */
      nonlinear_diffusion
    };

    struct Properties
    {
      Forcing forcing = Forcing::nonlinear;

      /** S is symmetric and positive semi-definite. */
      bool symmetric = false;

      unsigned int n_species = 1;
    };

    virtual ~System() = default;

    virtual Properties properties() const = 0;

    /** Throws InvalidTime if the problem makes no sense at that time. */
    virtual std::shared_ptr<const Snapshot> at(double time) const = 0;
  };

  /** The solution at one time. */
  struct State
  {
    std::shared_ptr<const Snapshot> snapshot;
    Vector                          u;

    double time() const { return snapshot->time(); }
  };

  /**
   * The error allowed in each species, as a root mean square over the domain: `absolute` plus
   * `relative` times the species' own size.
   */
  struct Accuracy
  {
    double relative = 0;
    double absolute = 0;

    Accuracy operator*(const double factor) const { return {relative * factor, absolute * factor}; }
  };
} // namespace tideline

#endif
