#ifndef tideline_interop_terms_h
#define tideline_interop_terms_h

#include <tideline/model/term.h>

#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

namespace tideline
{
  /** The solution at the quadrature points of a cell or a face. */
  template <int spacedim>
  class CellState
  {
  public:
    virtual ~CellState() = default;

    virtual double time() const = 0;

    /** These two throw an InputError unless the species lives wherever the term acts. */
    virtual double value(const std::string &species, unsigned int q) const = 0;

    virtual dealii::Tensor<1, spacedim> gradient(const std::string &species,
                                                 unsigned int       q) const = 0;

    /** X: where the point lies in the given mesh. */
    virtual dealii::Point<spacedim> reference_point(unsigned int q) const = 0;
  };

  /**
   * A term that is assembled as in any deal.II program. `Values` is FEValues or FEFaceValues.
   *
   * Those lie on the moved cell, and have the values, gradients, quadrature points and JxW, and on
   * faces the outward normals. Their get_cell() is a lone copy of the cell, with its vertices, its
   * material id and the face's boundary id.
   */
  template <typename Values>
  class FETerm : public Term
  {
  public:
    using State = CellState<Values::space_dimension>;

    explicit FETerm(Target target);

    /** Adds to rate[i] the integral of the term against shape function i. It starts as zero. */
    virtual void add_rate(const Values           &fe,
                          const State            &state,
                          dealii::Vector<double> &rate) const = 0;

    /**
     * Adds to jacobian(i, j) the derivative of rate[i] by value j of the term's own species, and
     * returns true. Derivatives that it does not give come from differences on each cell.
     */
    virtual bool add_jacobian(const Values & /*fe*/,
                              const State & /*state*/,
                              dealii::FullMatrix<double> & /*jacobian*/) const
    {
      return false;
    }

    /** The Gauss points along each axis; up to 4 on simplices. */
    virtual unsigned int n_quadrature_points(const unsigned int degree) const { return degree + 1; }

    std::unique_ptr<Worker> make_worker(CellShape shape, unsigned int degree) const final;
  };

  template <int dim, int spacedim = dim>
  using CellTerm = FETerm<dealii::FEValues<dim, spacedim>>;

  template <int dim, int spacedim = dim>
  using FaceTerm = FETerm<dealii::FEFaceValues<dim, spacedim>>;

  /** An FETerm whose two functions are callbacks. */
  template <typename Values>
  class CallbackTerm : public FETerm<Values>
  {
  public:
    using State = typename FETerm<Values>::State;
    using Rate  = std::function<void(const Values &, const State &, dealii::Vector<double> &)>;
    using Jacobian =
      std::function<void(const Values &, const State &, dealii::FullMatrix<double> &)>;

    CallbackTerm(const Term::Target &target, Rate rate, Jacobian jacobian)
      : FETerm<Values>(target)
      , rate(std::move(rate))
      , jacobian(std::move(jacobian))
    {}

    void add_rate(const Values &fe, const State &state, dealii::Vector<double> &rows) const override
    {
      rate(fe, state, rows);
    }

    bool add_jacobian(const Values               &fe,
                      const State                &state,
                      dealii::FullMatrix<double> &matrix) const override
    {
      if (jacobian)
        jacobian(fe, state, matrix);
      return jacobian != nullptr;
    }

  private:
    const Rate     rate;
    const Jacobian jacobian;
  };

  /** For Simulation::Options::terms. The target is "u", or {"u", "core"} for some regions. */
  template <int dim,
            int spacedim  = dim,
            typename Made = CallbackTerm<dealii::FEValues<dim, spacedim>>>
  std::shared_ptr<const Term> cell_term(const Term::Target     &target,
                                        typename Made::Rate     rate,
                                        typename Made::Jacobian jacobian = nullptr)
  {
    return std::make_shared<Made>(target, std::move(rate), std::move(jacobian));
  }

  /** The same on the boundary of the species' domain, or on a part such as {"u", "1, 2"}. */
  template <int dim,
            int spacedim  = dim,
            typename Made = CallbackTerm<dealii::FEFaceValues<dim, spacedim>>>
  std::shared_ptr<const Term> face_term(const Term::Target     &target,
                                        typename Made::Rate     rate,
                                        typename Made::Jacobian jacobian = nullptr)
  {
    return std::make_shared<Made>(target, std::move(rate), std::move(jacobian));
  }
} // namespace tideline

#endif
