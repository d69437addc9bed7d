! Checks the three loops of flux_loops.f90 against each other, and ranks them and every strategy on
! your mesh. Put your own flux into roe.inc.
!   edgemetrics mesh wing.su2 --order hilbert -o ordered.su2
!   edgemetrics compute ordered.su2 -o wing.csv && ./fortran_flux wing.csv
program fortran_flux
  use, intrinsic :: iso_fortran_env, only: error_unit
  use omp_lib
  use flux_loops
  implicit none
  character(len=*), parameter :: strategies(*) = [character(len=14) :: "automatic", "serial", "atomic", &
    "coloring", "block_coloring", "owner", "private_copies", "gather", "pull", "fastest"]
  ! The first two ways are the plain loop and the schedule.
  integer, parameter :: ways = 2 + size(strategies), rounds = 9
  integer, parameter :: warm_up_calls = 10  ! in which `fastest` settles
  character(len=30) :: names(ways)
  integer, allocatable :: edges(:, :)
  real(dp), allocatable :: normals(:, :), state(:, :), residual(:, :), expected(:, :)
  type(edgemetrics_schedule_t) :: schedule
  type(edgemetrics_loop_t) :: loops(3:ways)
  real(dp) :: seconds(rounds, ways), medians(ways)
  integer :: node_count, status, way, round, i

  call read_mesh()
  allocate(state(5, node_count), residual(5, node_count))
  ! The flow is transonic, so that some edges need the entropy fix.
  do i = 1, node_count
    state(:, i) = [1.0_dp, 0.8_dp, 0.1_dp, -0.2_dp, 0.7_dp] + 0.1_dp * sin([1, 2, 3, 4, 5] * real(i, dp))
  end do

  names(1:2) = [character(len=30) :: "plain", "schedule"]
  call schedule%of_items(node_count, edges, status)
  if (status /= EDGEMETRICS_OK) call fail(schedule%message)
  do way = 3, ways
    names(way) = "batches, " // strategies(way - 2)
    call loops(way)%create(node_count, edges, status, strategy=strategies(way - 2))
    if (status /= EDGEMETRICS_OK) call fail(loops(way)%message)
  end do

  do way = 1, ways
    do i = 1, warm_up_calls
      call run(way, seconds(1, way))
      if (.not. allocated(expected)) allocate(expected, source=residual)
      if (.not. all(abs(residual - expected) <= 1e-12_dp * maxval(abs(expected)))) &
        call fail(trim(names(way)) // " differs from the plain loop")
    end do
  end do
  print '(i0, " edges, ", i0, " threads, ", i0, " stages; all ways agree")', size(edges, 2), &
    omp_get_max_threads(), schedule%stage_count

  ! The ways take turns, and each round starts with another, since a machine's speed drifts.
  do round = 1, rounds
    do i = 1, ways
      way = 1 + mod(i + round, ways)
      call run(way, seconds(round, way))
    end do
  end do
  call print_ranking()

contains

  subroutine run(way, seconds)
    integer, intent(in) :: way
    real(dp), intent(out) :: seconds

    residual = 0
    seconds = -omp_get_wtime()
    if (way == 1) then
      call plain_loop(edges, state, normals, residual)
    else if (way == 2) then
      !$omp parallel
      call scheduled_loop(schedule, edges, state, normals, residual)
      !$omp end parallel
    else
      call batched_loop(loops(way), state, normals, residual)
    end if
    seconds = seconds + omp_get_wtime()
  end subroutine

  real(dp) function median(values)
    real(dp), intent(in) :: values(:)
    integer :: k

    median = minval(values, [(2 * count(values <= values(k)) > size(values), k = 1, size(values))])
  end function

  subroutine print_ranking()
    logical :: left(ways)

    medians = [(median(seconds(:, way)), way = 1, ways)]
    left = .true.
    print '(a, t26, a)', "way", "ns an edge   gain"
    do while (any(left))
      way = minloc(medians, 1, left)
      left(way) = .false.
      print '(a, t26, f10.1, f7.2)', trim(names(way)), 1e9_dp * medians(way) / size(edges, 2), &
        median(seconds(:, 1) / seconds(:, way))
    end do
  end subroutine

  ! The file has a row for each edge, and then one for each node.
  subroutine read_mesh()
    character(len=4096) :: path
    character(len=200) :: line
    character(len=4) :: kind
    integer :: file, edge_count, e

    call get_command_argument(1, path)
    line = ""
    open(newunit=file, file=path, status="old", action="read", iostat=status)
    if (status == 0) read(file, '(a)', iostat=status) line
    if (line /= "kind,j,k,nx,ny,nz,volume") call fail("give the .csv that `edgemetrics compute` writes for a 3D mesh")
    edge_count = 0
    node_count = 0
    do
      read(file, '(a)', iostat=status) line
      if (status /= 0) exit
      if (line(:5) == "edge,") then
        edge_count = edge_count + 1
      else if (line(:5) == "node,") then
        node_count = node_count + 1
      else if (line /= "") then
        call fail("cannot read the row: " // trim(line))
      end if
    end do
    if (edge_count == 0 .or. node_count == 0) call fail(trim(path) // " lacks its edges or its nodes")
    allocate(edges(2, edge_count), normals(3, edge_count))
    rewind(file)
    read(file, '(a)') line
    do e = 1, edge_count
      read(file, '(a)') line
      edges(:, e) = -1
      normals(:, e) = huge(1.0_dp)
      read(line, *, iostat=status) kind, edges(:, e), normals(:, e)
      if (status /= 0 .or. kind /= "edge" .or. .not. all(abs(normals(:, e)) < huge(1.0_dp)) .or. &
          any(edges(:, e) < 0)) call fail("cannot read the row: " // trim(line))
    end do
    close(file)
    edges = edges + 1
  end subroutine

  subroutine fail(cause)
    character(len=*), intent(in) :: cause

    write(error_unit, '("fortran_flux: ", a)') cause
    stop 2
  end subroutine

end program fortran_flux
