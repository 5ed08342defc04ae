! Externs that print, and stop.

subroutine say(number) bind(c)
  use, intrinsic :: iso_c_binding
  integer(c_int64_t), value :: number
  print "(a, i0)", "said ", number
end subroutine

subroutine give_up(way) bind(c)
  use, intrinsic :: iso_c_binding
  integer(c_int64_t), value :: way
  integer :: log, empty, number
  character(6) :: word
  write (word, "(a)") "logged"
  open (newunit=log, file="log.txt")
  write (log, "(a)") word
  if (way == 0) stop
  ! A read that fails exits with its unit locked.
  open (newunit=empty, status="scratch")
  read (empty, *) number
end subroutine
