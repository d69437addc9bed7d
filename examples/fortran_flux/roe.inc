! Roe's flux through an area vector, which all three loops call. A state is the density, the velocity
! and the pressure.
pure subroutine roe(left, right, normal, flux)
  real(dp), intent(in) :: left(5), right(5), normal(3)
  real(dp), intent(out) :: flux(5)
  real(dp), parameter :: gamma = 1.4_dp, fix_share = 0.2_dp
  real(dp) :: area, unit(3), per_left, ratio, weight, u(3), h_left, h_right, h, sound, per_sound
  real(dp) :: speed_left, speed_right, speed, convected, ahead, behind, width, even, odd
  real(dp) :: pressure_jump, momentum_jump, along_state, along_normal, mass_left, mass_right

  area = sqrt(sum(normal**2))
  unit = normal * (1 / max(area, 1e-300_dp))
  per_left = 1 / left(1)
  h_left = gamma / (gamma - 1) * left(5) * per_left + sum(left(2:4)**2) / 2
  h_right = gamma / (gamma - 1) * right(5) / right(1) + sum(right(2:4)**2) / 2

  ratio = sqrt(right(1) * per_left)
  weight = 1 / (1 + ratio)
  u = (left(2:4) + ratio * right(2:4)) * weight
  h = (h_left + ratio * h_right) * weight
  sound = sqrt((gamma - 1) * (h - sum(u**2) / 2))
  per_sound = 1 / sound

  speed_left = sum(left(2:4) * unit)
  speed_right = sum(right(2:4) * unit)
  speed = sum(u * unit)
  convected = abs(speed)
  ahead = abs(speed + sound)
  behind = abs(speed - sound)
  ! Harten's entropy fix keeps the two acoustic waves from standing still.
  width = fix_share * sound
  if (ahead < width) ahead = (ahead**2 + width**2) * per_sound * (0.5_dp / fix_share)
  if (behind < width) behind = (behind**2 + width**2) * per_sound * (0.5_dp / fix_share)
  even = (ahead + behind) / 2 - convected
  odd = (ahead - behind) / 2
  pressure_jump = (right(5) - left(5)) * per_sound
  momentum_jump = ratio * left(1) * (speed_right - speed_left)
  along_state = (even * pressure_jump + odd * momentum_jump) * per_sound
  along_normal = even * momentum_jump + odd * pressure_jump

  mass_left = left(1) * (speed_left + convected)
  mass_right = right(1) * (speed_right - convected)
  flux(1) = mass_left + mass_right - along_state
  flux(2:4) = mass_left * left(2:4) + mass_right * right(2:4) - along_state * u &
              + (left(5) + right(5) - along_normal) * unit
  flux(5) = mass_left * h_left + mass_right * h_right + convected * (right(5) - left(5)) &
            - along_state * h - along_normal * speed
  flux = flux * (area / 2)
end subroutine
