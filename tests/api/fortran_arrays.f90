! Arrays with their shape, and complex numbers, through the Fortran module and its callbacks.
module array_callbacks
  use, intrinsic :: iso_c_binding
  use lqc
  implicit none
  type(c_ptr) :: seen = c_null_ptr
contains
  subroutine row_sums(arguments, reply)
    type(lqc_value), intent(in) :: arguments(:)
    type(lqc_reply), intent(in) :: reply
    real(c_double), pointer :: u(:, :) => null(), counts(:, :) => null()
    real(c_double), allocatable, target :: sums(:)
    call arguments(1)%view(u)
    call arguments(2)%view(counts)
    seen = c_loc(u)
    counts(2, 1) = size(arguments)
    sums = sum(u, dim=1)
    call reply%update(3, 7)
    call reply%give(lqc_array(sums))
  end subroutine

  subroutine refuse(arguments, reply)
    type(lqc_value), intent(in) :: arguments(:)
    type(lqc_reply), intent(in) :: reply
    if (size(arguments) == 0) call reply%fail("not today")
  end subroutine
end module

program fortran_arrays
  use mpi_f08
  use array_callbacks
  implicit none

  character(*), parameter :: text = &
    'location A; extern fn refuse(); '// &
    'extern fn row_sums(u: Array2<float>, inout counts: Array2<float>, inout n: int) -> Array1<float>; '// &
    'chor show(u: Array2<float>@A) -> string@A { A."{u}" } '// &
    'chor flat(u: [float]@A) -> string@A { A."{u}" } '// &
    'chor turned(u: Array3<complex>@A, z: complex@A) -> (Array3<complex>, complex)@A '// &
    '  { A.(transpose(u), u[0, 1, 2] * z) } '// &
    'chor sums(u: Array2<float>@A) -> string@A '// &
    '  { A.{ var c = full((1, 2), 0.0); var n = 0; let s = row_sums(u, &c, &n); "{s} {c} {n}" } } '// &
    'chor bad() { A.refuse(); }'
  type :: point
    real(c_double) :: x, y
  end type
  type(lqc_runtime) :: runtime
  type(lqc_program) :: job
  type(lqc_value) :: answer, part
  type(point), target :: points(2) = [point(1, 2), point(3, 4)]
  real(c_double), target :: u(0:2, 2) = reshape([1, 2, 3, 4, 5, 6], [3, 2])
  real(c_double), pointer :: ys(:)
  complex(c_double), target :: zs(3, 2, 1) = 0
  complex(c_double), pointer :: result(:, :, :) => null()
  complex(c_double) :: z

  call MPI_Init()
  call runtime%create(MPI_COMM_WORLD)
  call runtime%define_callback("row_sums", "fn(Array2<float>, inout Array2<float>, inout int) -> Array1<float>", row_sums)
  call runtime%define_callback("refuse", "fn( )", refuse)
  call runtime%compile(text, job)
  if (command_argument_count() > 0) call job%call("bad")

  call expect("show", lqc_array(u), "[[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]")
  call expect("show", lqc_array(u(2:0:-2, :)), "[[3.0, 1.0], [6.0, 4.0]]")
  call expect("show", lqc_array(u(1:0, :)), "[[], []]")
  ys => points%y
  call expect("flat", lqc_array(ys), "[2.0, 4.0]")
  call expect("sums", lqc_array(u), "[6.0, 15.0] [[0.0, 3.0]] 7")
  if (.not. c_associated(seen, c_loc(u))) error stop "a contiguous array was copied"

  zs(3, 2, 1) = (1, 2)
  call job%call("turned", lqc_array(zs), (0.0, 1.0), result=answer)
  part = answer%part(1); call part%view(result)
  if (any(part%shape() /= [1, 2, 3]) .or. any(shape(result) /= [1, 2, 3]) .or. part%size() /= 6) error stop "wrong shape"
  part = answer%part(2); call part%get(z)
  if (result(1, 2, 3) /= (1, 2) .or. z /= (-2, 1)) error stop "wrong complex numbers"
  call MPI_Finalize()

contains

  subroutine expect(name, argument, wanted)
    character(*), intent(in) :: name, wanted
    type(lqc_value), intent(in) :: argument
    character(:), allocatable :: shown
    call job%call(name, argument, result=answer)
    call answer%get(shown)
    if (shown /= wanted) error stop shown//" is not "//wanted
  end subroutine

end program
