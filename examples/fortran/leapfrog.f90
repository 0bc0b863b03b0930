! Leapfrog for r'' = a(r), which asks orbit-oracle for each force.
!
!     gfortran -O2 -o leapfrog leapfrog.f90
!     orbit-oracle check --kind integrator --order 2 --symplectic --exec ./leapfrog
program leapfrog
  use, intrinsic :: iso_fortran_env, only: output_unit, real64
  implicit none
  real(real64) :: r(3), v(3), a(3), dt
  integer :: steps, step, status

  do
    read (*, *, iostat=status) r, v, dt, steps
    if (status /= 0) exit
    do step = 1, steps
      r = r + dt / 2 * v
      call put('force', r)
      read (*, *) a
      v = v + dt * a
      r = r + dt / 2 * v
    end do
    call put('', [r, v])
  end do

contains

  ! One line, with 17 digits and room for any exponent.
  subroutine put(word, numbers)
    character(*), intent(in) :: word
    real(real64), intent(in) :: numbers(:)
    write (*, '(a, *(1x, es24.16e3))') word, numbers
    flush (output_unit) ! Or the line waits in a buffer, and looks like a hang.
  end subroutine put

end program leapfrog
