! The C interface (edgemetrics.h) for Fortran. Arrays are coordinates(dimension, nodes),
! cells(dimension + 1, cells), edges(2, edges) and normals(dimension, edges).
module edgemetrics
  use, intrinsic :: iso_c_binding
  implicit none
  private

  public :: edgemetrics_create, edgemetrics_destroy, edgemetrics_message
  public :: edgemetrics_edge_count, edgemetrics_boundary_face_count
  public :: edgemetrics_edges, edgemetrics_boundary_faces
  public :: edgemetrics_update, edgemetrics_boundary_normals, edgemetrics_count_inverted
  public :: edgemetrics_create_mixed, edgemetrics_boundary_corner_normals
  public :: edgemetrics_boundary_face_width, edgemetrics_nonconforming_face_count

  ! Cells of one shape; nodes is c_loc of an array(nodes_per_cell, count).
  type, bind(c), public :: edgemetrics_cells
    integer(c_int) :: nodes_per_cell
    integer(c_int64_t) :: count
    type(c_ptr) :: nodes
  end type

  integer(c_int), parameter, public :: EDGEMETRICS_OK = 0, EDGEMETRICS_INVALID_ARGUMENT = 1, &
    EDGEMETRICS_INVALID_MESH = 2, EDGEMETRICS_TOO_LARGE = 3, EDGEMETRICS_INTERNAL_ERROR = 4

  interface
    ! Pass c_loc(cells), and c_loc(edges) or c_null_ptr.
    integer(c_int) function edgemetrics_create(plan, dimension, node_count, coordinates, &
        cell_count, cells, edge_count, edges, index_bytes, index_base, threads) bind(c)
      import
      type(c_ptr), intent(out) :: plan
      integer(c_int), value :: dimension, index_bytes, index_base, threads
      integer(c_int64_t), value :: node_count, cell_count, edge_count
      real(c_double), intent(in) :: coordinates(*)
      type(c_ptr), value :: cells, edges
    end function

    integer(c_int) function edgemetrics_create_mixed(plan, dimension, node_count, coordinates, &
        list_count, cells, edge_count, edges, index_bytes, index_base, threads) bind(c)
      import
      type(c_ptr), intent(out) :: plan
      integer(c_int), value :: dimension, list_count, index_bytes, index_base, threads
      integer(c_int64_t), value :: node_count, edge_count
      real(c_double), intent(in) :: coordinates(*)
      type(edgemetrics_cells), intent(in) :: cells(*)
      type(c_ptr), value :: edges
    end function

    subroutine edgemetrics_destroy(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end subroutine

    integer(c_int64_t) function edgemetrics_edge_count(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function

    integer(c_int64_t) function edgemetrics_boundary_face_count(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function

    integer(c_int) function edgemetrics_boundary_face_width(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function

    integer(c_int64_t) function edgemetrics_nonconforming_face_count(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function

    ! These two point at 32-bit integers that the plan owns; view them with c_f_pointer.
    type(c_ptr) function edgemetrics_edges(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function

    type(c_ptr) function edgemetrics_boundary_faces(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function

    integer(c_int) function edgemetrics_update(plan, coordinates, normals, volumes) bind(c)
      import
      type(c_ptr), value :: plan
      real(c_double), intent(in) :: coordinates(*)
      real(c_double), intent(out) :: normals(*)
      real(c_double), intent(out), optional :: volumes(*)
    end function

    integer(c_int) function edgemetrics_boundary_normals(plan, coordinates, normals) bind(c)
      import
      type(c_ptr), value :: plan
      real(c_double), intent(in) :: coordinates(*)
      real(c_double), intent(out) :: normals(*)
    end function

    ! normals(dimension, width, faces)
    integer(c_int) function edgemetrics_boundary_corner_normals(plan, coordinates, normals) bind(c)
      import
      type(c_ptr), value :: plan
      real(c_double), intent(in) :: coordinates(*)
      real(c_double), intent(out) :: normals(*)
    end function

    integer(c_int) function edgemetrics_count_inverted(plan, coordinates, count) bind(c)
      import
      type(c_ptr), value :: plan
      real(c_double), intent(in) :: coordinates(*)
      integer(c_int64_t), intent(out) :: count
    end function

    type(c_ptr) function c_message() bind(c, name="edgemetrics_message")
      import
    end function

    integer(c_size_t) function c_strlen(text) bind(c, name="strlen")
      import
      type(c_ptr), value :: text
    end function
  end interface

contains

  function edgemetrics_message() result(text)
    character(len=:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)

    call c_f_pointer(c_message(), letters, [c_strlen(c_message())])
    allocate(character(len=size(letters)) :: text)
    text = transfer(letters, text)
  end function

end module edgemetrics
