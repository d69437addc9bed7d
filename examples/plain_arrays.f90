! A square under a triangle, through the derived type: no pointers and no C kinds.
program plain_arrays
  use edgemetrics
  implicit none
  double precision :: coordinates(2, 5) = reshape([0, 0, 2, 0, 2, 2, 0, 2, 1, 5], [2, 5])
  integer :: quads(4, 1) = reshape([1, 2, 3, 4], [4, 1]), triangles(3, 1) = reshape([4, 3, 5], [3, 1])
  double precision, allocatable :: normals(:, :), volumes(:)
  integer, allocatable :: edges(:, :)
  type(edgemetrics_plan_t) :: plan
  integer :: status, e

  call plan%create(coordinates, quads, status, cells2=triangles)
  if (status /= EDGEMETRICS_OK) error stop plan%message
  allocate(edges, source=plan%edges())
  allocate(normals(2, plan%edge_count()), volumes(size(coordinates, 2)))
  call plan%update(coordinates, normals, volumes, status)
  if (status /= EDGEMETRICS_OK) error stop plan%message
  print '("edge", 2i2, ":", 2f8.4)', (edges(:, e), normals(:, e), e = 1, size(edges, 2))
  print '("volumes:", 5f7.4)', volumes
  call plan%destroy()
end program plain_arrays
