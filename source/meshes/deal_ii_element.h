#ifndef tideline_meshes_deal_ii_element_h
#define tideline_meshes_deal_ii_element_h

#include "meshes/element.h"

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>

namespace tideline
{
  /** The finite element that an Element stands for. */
  template <int dim, int spacedim = dim>
  std::shared_ptr<const dealii::FiniteElement<dim, spacedim>> make_finite_element(
    const Element &element)
  {
    if (dim > 1 && element.shape == CellShape::simplex)
      return std::make_shared<dealii::FE_SimplexP<dim, spacedim>>(element.degree);
    return std::make_shared<dealii::FE_Q<dim, spacedim>>(element.degree);
  }

  template <int dim>
  Place to_place(const dealii::Tensor<1, dim> &point)
  {
    Place place;
    for (unsigned int axis = 0; axis < dim; ++axis)
      place[axis] = point[axis];
    return place;
  }

  template <int dim>
  dealii::Point<dim> to_point(const Place &place)
  {
    dealii::Point<dim> point;
    for (unsigned int axis = 0; axis < dim; ++axis)
      point[axis] = place[axis];
    return point;
  }
} // namespace tideline

#endif
