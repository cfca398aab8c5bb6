# The carriage of an iron-core linear motor scans back and forth. The controller knows only its
# mass: not the cogging of the magnets, the friction of the guide or the pull of the cable chain.
# No learner or kernel is named, so it is Compact, with a kernel from a pilot run.

duration: 120
step: 0.01
score_from: 90
trials: 20

parameters:
  pitch: 0.06                # m, of the magnets
  cogging: uniform(3, 5)     # N
  coulomb: uniform(2, 3)     # N

plant:
  mass: [[4]]                # kg
  disturbance:               # two harmonics of cogging; Stribeck and viscous friction; the cables
    - cogging*(sin(2*pi*q1/pitch) + 0.3*sin(4*pi*q1/pitch + 1))
      - coulomb*(1 + 0.4*exp(-(dq1/0.04)^2))*tanh(dq1/0.02) - 8*dq1
      - 10*(q1 + 0.3)
  links:                     # only for the picture in the live window
    - {type: prismatic, axis: [1, 0, 0]}

reference: [0.15*sin(1.2*t)] # m

sensors: {resolution: 1e-6, dq_noise: 1e-4}

controller: {kp: 400, kd: 40}

cases:
  none: {learner.type: none}
  skygp-dense: {learner.type: skygp-dense}
  dense-compensated: {learner.type: skygp-dense, controller.hold_compensation: true}
  skygp-compact: {}
  compact-compensated: {controller.hold_compensation: true}
  perfect: {learner.type: perfect, controller.hold_compensation: true}
