# A seven-joint arm carries a load that its controller knows nothing about, against joint friction,
# with noisy encoders. The learner sees only what a real robot could measure.
#
#   skysim trials scenarios/arm.yaml     compare the cases
#   skysim live scenarios/arm.yaml       watch the arm learn
#
# To use your own robot, see docs/robots.md.

duration: 40
step: 0.02
score_from: 10
trials: 20

parameters:
  load: uniform(2.5, 3.5)      # kg, drawn for each trial

plant:
  urdf: arm.urdf               # also gives the torque limits, joint ranges and hidden friction
  armature: 0.3                # the rotors' inertia, which the controller knows
  payload: {link: tool, mass: load, offset: [0.02, 0, 0.06]}

reference:                     # no two joints share a period, so the path does not repeat
  - 0.8*sin(0.50*t)
  - 0.5 + 0.4*sin(0.61*t)
  - 0.6*sin(0.73*t)
  - 1.1 + 0.5*sin(0.83*t)
  - 0.7*sin(0.97*t)
  - 0.5 + 0.6*sin(1.07*t)
  - 0.9*sin(1.19*t)

sensors:
  resolution: 1.2e-5           # rad: a 19-bit encoder
  q_noise: 2e-5                # rad
  dq_noise: 2e-4               # rad/s

controller: {kp: 100, kd: 20}  # critically damped at 10 rad/s

learner:
  type: skygp-dense
  inputs: [q, dq, ddq]         # a hidden mass makes the missing torque depend on acceleration
  kernel:
    signal: 10
    noise: 0.05
    lengths: [2, 2, 2, 2, 2, 2, 2,           # q
              1, 1, 1, 1, 1, 1, 1,           # dq
              20, 20, 20, 20, 20, 20, 20]    # ddq

cases:
  none: {learner.type: none}         # the model alone
  skygp-fast: {learner.type: skygp-fast}
  skygp-dense: {}
  perfect: {learner.type: perfect}   # the floor: load and friction known exactly
  late-pick-up: {plant.payload.from: 20}
