#include <tideline/interop/terms.h>

#include "meshes/deal_ii_element.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/mapping_fe_field.h>
#include <deal.II/grid/grid_generator.h>

#include <fmt/format.h>

namespace tideline
{
  namespace
  {
    template <typename Values>
    constexpr bool lies_on_faces = Values::integral_dimension < Values::dimension;

    /** A triangulation of one cell, which takes the shape of each of the mesh's in turn. */
    template <int dim, int spacedim>
    class LoneCell
    {
    public:
      explicit LoneCell(const Element &element)
        : fe(make_finite_element<dim, spacedim>(element))
      {
        dealii::GridGenerator::reference_cell(triangulation, fe->reference_cell());
        coordinates.reinit(triangulation);
        coordinates.distribute_dofs(dealii::FESystem<dim, spacedim>(*fe, spacedim));
        scalars.reinit(triangulation);
        scalars.distribute_dofs(*fe);
        positions.reinit(coordinates.n_dofs());
        indices.resize(positions.size());
        coordinates.begin_active()->get_dof_indices(indices);
        mapping.emplace(coordinates, positions);
      }

      void imitate(const Term::Cell &cell)
      {
        for (unsigned int k = 0; k < indices.size(); ++k)
          {
            const auto [axis, node] = coordinates.get_fe().system_to_component_index(k);
            positions[indices[k]]   = cell.positions[node][axis];
          }
        const auto copy = triangulation.begin_active();
        for (const unsigned int v : copy->vertex_indices())
          copy->vertex(v) = to_point<spacedim>(cell.positions[v]);
        copy->set_material_id(std::max(cell.region_id, 0));
        copy->face(cell.face)->set_boundary_id(std::max(cell.boundary_id, 0));
      }

      const std::shared_ptr<const dealii::FiniteElement<dim, spacedim>> fe;

      dealii::Triangulation<dim, spacedim>         triangulation;
      dealii::DoFHandler<dim, spacedim>            scalars, coordinates;
      dealii::Vector<double>                       positions;
      std::vector<dealii::types::global_dof_index> indices;

      std::optional<dealii::MappingFEField<dim, spacedim>> mapping;
    };

    template <int dim>
    dealii::Quadrature<dim> gauss_rule(const CellShape shape, const unsigned int n)
    {
      const bool is_simplex = dim > 1 && shape == CellShape::simplex;
      if (n < 1 || (is_simplex && n > 4))
        throw InputError(fmt::format(
          "a term asks for {} quadrature points along each axis; give from 1, and on simplices up "
          "to 4",
          n));
      if constexpr (dim > 1)
        if (is_simplex)
          return dealii::QWitherdenVincentSimplex<dim>(n);
      return dealii::QGauss<dim>(n);
    }

    template <typename Values>
    class FEWorker : public Term::Worker, public FETerm<Values>::State
    {
    public:
      static constexpr int dim = Values::dimension, spacedim = Values::space_dimension;

      FEWorker(const FETerm<Values> &term, const Element &element)
        : term(term)
        , lone(element)
        , fe(*lone.mapping,
             *lone.fe,
             gauss_rule<Values::integral_dimension>(element.shape,
                                                    term.n_quadrature_points(element.degree)),
             dealii::update_values | dealii::update_gradients | dealii::update_quadrature_points |
               dealii::update_JxW_values |
               (lies_on_faces<Values> ? dealii::update_normal_vectors : dealii::update_default))
        , rate(element.n_nodes())
        , jacobian(element.n_nodes())
      {}

      void reinit(const Term::Cell &next) override
      {
        cell = &next;
        lone.imitate(next);
        if constexpr (lies_on_faces<Values>)
          fe.reinit(lone.scalars.begin_active(), next.face);
        else
          fe.reinit(lone.scalars.begin_active());
      }

      void integrate(std::vector<double> &rows) override
      {
        last_values = nullptr;
        rate        = 0;
        term.add_rate(fe, *this, rate);
        rows.assign(rate.begin(), rate.end());
      }

      bool differentiate(std::vector<double> &entries) override
      {
        last_values = nullptr;
        jacobian    = 0;
        if (!term.add_jacobian(fe, *this, jacobian))
          return false;
        entries.assign(jacobian.begin(), jacobian.end());
        return true;
      }

      double time() const override { return cell->time; }

      double value(const std::string &species, const unsigned int q) const override
      {
        const std::vector<double> &nodal = values_of(species);
        double                     sum   = 0;
        for (unsigned int i = 0; i < nodal.size(); ++i)
          sum += nodal[i] * fe.shape_value(i, q);
        return sum;
      }

      /** From differences, so that a constant has none. */
      dealii::Tensor<1, spacedim> gradient(const std::string &species,
                                           const unsigned int q) const override
      {
        const std::vector<double>  &nodal = values_of(species);
        dealii::Tensor<1, spacedim> sum;
        for (unsigned int i = 1; i < nodal.size(); ++i)
          sum += (nodal[i] - nodal[0]) * fe.shape_grad(i, q);
        return sum;
      }

      dealii::Point<spacedim> reference_point(const unsigned int q) const override
      {
        Place sum;
        for (unsigned int i = 0; i < cell->reference.size(); ++i)
          sum += fe.shape_value(i, q) * cell->reference[i];
        return to_point<spacedim>(sum);
      }

    private:
      /** Inner loops ask for one species again and again. */
      const std::vector<double> &values_of(const std::string &species) const
      {
        if (last_values == nullptr || species != last_species)
          {
            last_values  = &cell->values(species);
            last_species = species;
          }
        return *last_values;
      }

      const FETerm<Values>      &term;
      LoneCell<dim, spacedim>    lone;
      Values                     fe;
      dealii::Vector<double>     rate;
      dealii::FullMatrix<double> jacobian;
      const Term::Cell          *cell = nullptr;

      mutable std::string                last_species;
      mutable const std::vector<double> *last_values = nullptr;
    };
  } // namespace

  template <typename Values>
  FETerm<Values>::FETerm(Target target)
    : Term(std::move(target), lies_on_faces<Values>, {Values::dimension, Values::space_dimension})
  {}

  template <typename Values>
  std::unique_ptr<Term::Worker> FETerm<Values>::make_worker(const CellShape    shape,
                                                            const unsigned int degree) const
  {
    return std::make_unique<FEWorker<Values>>(*this, Element(Values::dimension, shape, degree));
  }

  template class FETerm<dealii::FEValues<1, 1>>;
  template class FETerm<dealii::FEValues<1, 2>>;
  template class FETerm<dealii::FEValues<2, 2>>;
  template class FETerm<dealii::FEValues<2, 3>>;
  template class FETerm<dealii::FEValues<3, 3>>;
  template class FETerm<dealii::FEFaceValues<1, 1>>;
  template class FETerm<dealii::FEFaceValues<1, 2>>;
  template class FETerm<dealii::FEFaceValues<2, 2>>;
  template class FETerm<dealii::FEFaceValues<2, 3>>;
  template class FETerm<dealii::FEFaceValues<3, 3>>;
} // namespace tideline
