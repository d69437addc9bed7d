! The driver of workload.h for the Fortran types and the functions on plain arrays.
module in_fortran
  use, intrinsic :: iso_c_binding
  use edgemetrics
  implicit none
  private

  type, bind(c) :: workload
    integer(c_int) :: dimension, list_count, face_width
    integer(c_int64_t) :: node_count, edge_count, face_count
    type(edgemetrics_cells) :: cells(4)
    type(c_ptr) :: points, moved_points, edge_vectors, edge_values, node_values
    type(c_ptr) :: edges, faces, order, reals, numbers
  end type

  type :: cell_list
    integer, pointer :: nodes(:, :) => null()
  end type

  type(edgemetrics_plan_t) :: plan
  type(edgemetrics_loop_t) :: loop

  public :: run_feature

contains

  integer(c_int) function run_feature(feature, work) bind(c) result(status)
    character(kind=c_char), intent(in) :: feature(*)
    type(workload), intent(in) :: work
    real(c_double), pointer, contiguous :: points(:, :), moved_points(:, :), edge_vectors(:, :), edge_values(:)
    real(c_double), pointer, contiguous :: node_values(:), reals(:), vectors(:, :), corners(:, :, :)
    integer, pointer, contiguous :: edges(:, :), faces(:, :), order(:), numbers(:), pairs(:, :)
    type(edgemetrics_schedule_t) :: schedule
    type(cell_list) :: cells(4)
    integer :: dimension, node_count, edge_count, face_count, i

    dimension = work%dimension
    node_count = int(work%node_count)
    edge_count = int(work%edge_count)
    face_count = int(work%face_count)
    call c_f_pointer(work%points, points, [dimension, node_count])
    call c_f_pointer(work%moved_points, moved_points, [dimension, node_count])
    call c_f_pointer(work%edge_vectors, edge_vectors, [dimension, edge_count])
    call c_f_pointer(work%edge_values, edge_values, [edge_count])
    call c_f_pointer(work%node_values, node_values, [node_count])
    call c_f_pointer(work%edges, edges, [2, edge_count])
    call c_f_pointer(work%faces, faces, [work%face_width, face_count])
    call c_f_pointer(work%order, order, [node_count])
    call c_f_pointer(work%reals, reals, [dimension * edge_count + node_count])
    call c_f_pointer(work%numbers, numbers, [2 * edge_count])

    select case (text_of(feature))
    case ("Plan")
      do i = 1, work%list_count
        call c_f_pointer(work%cells(i)%nodes, cells(i)%nodes, [work%cells(i)%nodes_per_cell, int(work%cells(i)%count)])
      end do
      call plan%create(points, cells(1)%nodes, status, cells(2)%nodes, cells(3)%nodes, cells(4)%nodes)
      numbers(1) = plan%edge_count()
    case ("update")
      call c_f_pointer(work%reals, vectors, [dimension, edge_count])
      call plan%update(points, vectors, reals(size(vectors) + 1:), status)
    case ("swept_volumes")
      call plan%swept_volumes(points, moved_points, reals(:edge_count), status=status)
    case ("update_adjoint")
      call c_f_pointer(work%reals, vectors, [dimension, node_count])
      call plan%update_adjoint(points, edge_vectors, node_values, gradient=vectors, status=status)
    case ("boundary_normals")
      call c_f_pointer(work%reals, vectors, [dimension, face_count])
      call plan%boundary_normals(points, vectors, status)
    case ("boundary_corner_normals")
      call c_f_pointer(work%reals, corners, [dimension, work%face_width, face_count])
      call plan%boundary_corner_normals(points, corners, status)
    case ("locate_boundary_faces")
      call plan%locate_boundary_faces(faces, numbers(:face_count), status)
    case ("count_inverted")
      call plan%count_inverted(points, numbers(1), status)
    case ("hilbert_order")
      status = edgemetrics_hilbert_order(points, numbers(:node_count))
    case ("rcm_order")
      status = edgemetrics_rcm_order(node_count, edges, numbers(:node_count))
    case ("renumber_items")
      call c_f_pointer(work%numbers, pairs, [2, edge_count])
      call copy(edges, pairs)
      status = edgemetrics_renumber_items(order, pairs)
    case ("Schedule.of_items")
      call schedule%of_items(node_count, edges, status)
      numbers(1) = schedule%stage_count
    case ("Schedule.of_nodes")
      call schedule%of_nodes(node_count, edges, status)
      numbers(1) = schedule%stage_count
    case ("Loop")
      call loop%create(node_count, edges, status)
    case ("Loop.run")
      reals(:node_count) = 0
      call loop%run(central_flux, [EDGEMETRICS_AT_NODES, EDGEMETRICS_PER_ITEM, EDGEMETRICS_FLUX_INTO], &
                    status, node_values, edge_values, reals(:node_count))
    case default
      status = EDGEMETRICS_INVALID_ARGUMENT
    end select
  end function

  recursive subroutine central_flux(u, speed, flux)
    real(c_double), intent(in) :: u(EDGEMETRICS_BATCH, 2), speed(EDGEMETRICS_BATCH)
    real(c_double), intent(out) :: flux(EDGEMETRICS_BATCH)

    flux = speed * (u(:, 1) + u(:, 2))
  end subroutine

  ! An assignment between pointers would go through a temporary array.
  subroutine copy(source, destination)
    integer, intent(in) :: source(:, :)
    integer, intent(out) :: destination(:, :)

    destination = source
  end subroutine

  function text_of(letters) result(text)
    character(kind=c_char), intent(in) :: letters(*)
    character(len=32) :: text
    integer :: i

    text = ""
    do i = 1, len(text)
      if (letters(i) == c_null_char) exit
      text(i:i) = letters(i)
    end do
  end function

end module
