! A quadrilateral beside a triangle, from Fortran, with each boundary corner's share of its face.
program mixed
  use, intrinsic :: iso_c_binding
  use edgemetrics
  implicit none
  real(c_double) :: coordinates(2, 5) = reshape([0, 0, 2, 0, 2, 2, 0, 2, 5, 0], [2, 5])
  integer(c_int32_t), target :: quads(4, 1) = reshape([1, 2, 3, 4], [4, 1])
  integer(c_int32_t), target :: triangles(3, 1) = reshape([2, 5, 3], [3, 1])
  real(c_double) :: normals(2, 6), volumes(5), corners(2, 2, 5)
  type(edgemetrics_cells) :: cells(2)
  type(c_ptr) :: plan

  cells(1) = edgemetrics_cells(4, 1, c_loc(quads))
  cells(2) = edgemetrics_cells(3, 1, c_loc(triangles))
  if (edgemetrics_create_mixed(plan, 2, 5_c_int64_t, coordinates, 2, cells, 0_c_int64_t, &
                               c_null_ptr, 4, 1, 0) /= EDGEMETRICS_OK) error stop edgemetrics_message()
  if (edgemetrics_update(plan, coordinates, normals, volumes) /= EDGEMETRICS_OK) error stop
  if (edgemetrics_boundary_corner_normals(plan, coordinates, corners) /= EDGEMETRICS_OK) error stop
  print '("volumes:", 5f7.4)', volumes
  print '("boundary length:", f8.4)', sum(norm2(corners, dim=1))
  call edgemetrics_destroy(plan)
end program mixed
