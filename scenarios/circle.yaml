# An arm draws a circle with a load that it does not know of, on encoders alone and lagging drives.
# The path is given for the tool, in metres, and skysim works out the joints' before the run.
#
#   skysim trials scenarios/circle.yaml     compare the cases, by tool_rms too
#   skysim live scenarios/circle.yaml       watch the drawn circle meet the wanted one

duration: 20
step: 0.005
score_from: 8
trials: 10

parameters:
  load: uniform(1.5, 2.5)      # kg, drawn for each trial
  radius: 0.12                 # m
  lap: 4                       # s

plant:
  urdf: arm.urdf
  armature: 0.3
  payload: {link: tool, mass: load, offset: [0.02, 0, 0.06]}

reference:                     # in the base's frame; the tool keeps the orientation of initial.q
  frame: tool
  position: [0.5 + radius*cos(2*pi*t/lap), radius*sin(2*pi*t/lap), 0.45]

initial:
  q: [0, 0.5, 0, 1.1, 0, 0.9, 0]   # near the circle's start, with the elbow up

sensors:
  resolution: 1.2e-5           # rad: a 19-bit encoder
  velocity: estimated          # from the encoders: there is no tachometer

actuators:
  lag: 0.005                   # s; the controller is not told

controller: {kp: 100, kd: 20, hold_compensation: true}

learner: {type: skygp-structured}

cases:
  none: {learner.type: none}         # the model alone
  observer: {learner.type: observer}
  skygp-structured: {}
  perfect: {learner.type: perfect}   # load and friction known exactly
