! Every part of the Fortran module, through the `mpi` module's integer handles, on two ranks.
module handlers
  implicit none
contains
  subroutine note_failure(message)
    character(*), intent(in) :: message
    print "(2a)", "handler: ", message
    flush (6)
  end subroutine
end module

program fortran_test
  use, intrinsic :: iso_fortran_env
  use mpi
  use lqc
  use handlers
  implicit none

  character(*), parameter :: text = &
    'location A, B; locations World = 0..; param name: string; param n: int = 1; '// &
    'chor scalars(i: int@A, j: i32@A, x: float@A, y: f32@A, b: bool@A, s: string@A) '// &
    '  -> (int, i32, float, f32, bool, [string])@B { A.(i + n, j, x, y, !b, [s, name]) ~> B } '// &
    'chor arrays(i: [int]@World, j: [i32]@World, x: [float]@World, y: [f32]@World) '// &
    '  -> ([int], [i32], [float], [f32])@World { World.(i, j, x, y) } '// &
    'chor halves(i: u32@World, j: u64@World, k: [u32]@World) -> (u32, u64, [u32])@World '// &
    '  { World.(i / 2, j - 1, [k[0] / 2]) } '// &
    'chor at(i: int@B) { B.[1][i]; }'
  type(lqc_runtime) :: runtime
  type(lqc_program) :: job
  type(lqc_value) :: answer, part
  integer :: rank, status

  call MPI_Init(status)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, status)
  call runtime%create(MPI_COMM_WORLD, [lqc_setting("sync", "loose")], status)
  call check(status == 1 .and. lqc_error_code() == "usage", "a wrong option")
  call runtime%create(MPI_COMM_WORLD, [lqc_setting("sync", "relaxed"), lqc_setting("jit", .false.)])
  call runtime%on_failure(note_failure)
  call runtime%compile("location A;", job)
  call job%open_journal("/dev/null/journal", accept_edits=.true., stat=status)
  call check(status == 1 .and. index(lqc_error_message(), "/dev/null/journal") > 0, "no journal")
  call job%free()
  call runtime%compile(text, job, stat=status)
  call check(status == 1 .and. index(lqc_error_message(), "`name` is required") > 0, "no param")
  call runtime%compile(text, job, [lqc_setting("name", "padded  "), lqc_setting("n", 5)])
  call check(index(lqc_version(), "lqc ") == 1, "the version")

  call test_scalars()
  call test_arrays()
  call test_unsigned()
  if (command_argument_count() > 0) call job%call("at", 7)
  call MPI_Barrier(MPI_COMM_WORLD, status)
  call MPI_Finalize(status)
  call job%free()
  call runtime%free()

contains

  subroutine check(truth, what)
    logical, intent(in) :: truth
    character(*), intent(in) :: what
    if (.not. truth) error stop "wrong: "//what
  end subroutine

  subroutine test_scalars()
    integer(int64) :: i
    integer(int32) :: j
    real(real64) :: x
    real(real32) :: y
    logical :: b
    character(:), allocatable :: s
    if (rank == 0) then
      call job%call("scalars", 2_int64**40, -3, 0.1_real64, 1.5, .false., "word", result=answer)
      call check(.not. answer%held(), "a result that is not held")
      return
    end if
    call job%call("scalars", lqc_none, lqc_none, lqc_none, lqc_none, lqc_none, 0, result=answer)
    part = answer%part(1); call part%get(i)
    part = answer%part(2); call part%get(j)
    part = answer%part(3); call part%get(x)
    part = answer%part(4); call part%get(y)
    part = answer%part(5); call part%get(b)
    call check(i == 2_int64**40 + 5 .and. j == -3 .and. x == 0.1_real64 .and. y == 1.5 .and. b, "scalars")
    answer = answer%part(6)
    part = answer%part(1); call part%get(s)
    call check(answer%size() == 2 .and. s == "word", "a string")
    part = answer%part(2); call part%get(s)
    call check(s == "padded" .and. len(s) == 6, "a string param")
  end subroutine

  subroutine test_arrays()
    integer(int64), allocatable, target :: i(:)
    integer(int32), allocatable, target :: j(:)
    real(real64), target :: grid(2, 3)
    real(real64), allocatable :: x(:)
    real(real32), allocatable, target :: y(:)
    allocate (i(0))
    j = [1, 2]
    grid = reshape([1, 2, 3, 4, 5, 6], shape(grid))
    y = [0.5]
    call job%call("arrays", lqc_array(i), lqc_array(j), lqc_array(grid(1, :)), lqc_array(y), result=answer)
    part = answer%part(3); call part%get(x)
    call check(all(x == [1, 3, 5]), "a strided array")
    call job%call("arrays", lqc_array(i), lqc_array(j), lqc_array(grid(:, 2:3)), lqc_array(y), result=answer)
    j = 0
    y = 0
    part = answer%part(1); call part%get(i)
    part = answer%part(2); call part%get(j)
    part = answer%part(3); call part%get(x)
    part = answer%part(4); call part%get(y)
    call check(size(i) == 0 .and. all(j == [1, 2]) .and. all(x == [3, 4, 5, 6]) .and. y(1) == 0.5, "arrays")
  end subroutine

  subroutine test_unsigned()
    integer(int64) :: i, j
    integer(int32), allocatable, target :: k(:)
    allocate (k(1), source=-1)
    call job%call("halves", lqc_unsigned(-1), lqc_unsigned(-1_int64), lqc_unsigned(lqc_array(k)), result=answer)
    part = answer%part(1); call part%get(i)
    part = answer%part(2); call part%get(j)
    part = answer%part(3); call part%get(k)
    call check(i == huge(k) .and. j == -2 .and. all(k == huge(k)), "unsigned numbers")
  end subroutine

end program
