# A stage creeps back and forth against LuGre friction (Canudas de Wit et al., 1995). The contact's
# bristles bend like a stiff spring until they slip, and friction then falls as the speed rises.
# Under soft gains the stage sticks, jumps and sticks again. The deflection is a hidden state.
#
#     skysim run scenarios/stick-slip.yaml --case none      see the stairs in state.png
#     skysim trials scenarios/stick-slip.yaml

duration: 20
step: 0.005
score_from: 8
trials: 20

parameters:
  m: 1                           # kg
  coulomb: uniform(0.8, 1.2)     # N, while sliding
  stiction: 1.5*coulomb          # N, to break away
  stribeck: 0.01                 # m/s, over which the one falls to the other
  bristle: 1e5                   # N/m
  micro_damping: 2*sqrt(bristle*m)
  viscous: 0.4

plant:
  mass: m
  states:
    z:
      rate: dq1 - bristle*abs(dq1)*z/(coulomb + (stiction - coulomb)*exp(-(dq1/stribeck)^2))
  disturbance: -bristle*z - micro_damping*dz - viscous*dq1      # dz is the rate of z
  links: [{type: prismatic, axis: [1, 0, 0]}]
integrator: {rtol: 1e-6}

reference: 0.02*(1 - cos(0.5*t))  # m: never faster than 10 mm/s

sensors: {q_noise: 1e-7, dq_noise: 1e-5}
controller: {kp: 400, kd: 20, epsilon: off}

learner: {type: skygp-structured}
bounds: {enabled: false}          # they assume that d depends on the measured state alone

cases:
  none: {learner.type: none}
  observer: {learner.type: observer}
  skygp-compact: {learner.type: skygp-compact}
  skygp-structured: {}
  perfect: {learner.type: perfect}
