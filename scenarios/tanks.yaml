# A general system, not Euler–Lagrange: two water tanks in series. A pump fills the first, which
# drains into the second. The level x1 is to follow a slow wave, though the pump is worn and the
# first tank leaks, both in ways that the controller does not know.

duration: 120
step: 0.05
score_from: 30
trials: 50

parameters:
  c: 0.4                     # outflow through each pipe
  leak: uniform(0.1, 0.3)
  k: 2                       # the law's gain

system:                      # dx/dt = known + unknown
  known: [u1 - c*sqrt(x1), c*sqrt(x1) - c*sqrt(x2)]
  unknown: [-leak*x1^1.5 - 0.1*tanh(u1), 0]        # a row of 0 gets no GP
  output: [x1 - (1.5 + 0.5*sin(0.2*t))]            # z, which should go to 0

  # For the tracking bound. With mu1 in place of the unknown part, the law gives
  # dV/dt = -alpha(V) - (dV/dx1)^2 / (4 epsilon), and every tick checks that it does.
  lyapunov: z1^2/2
  alpha: 2*k*V
  floor: r^2/2               # the least V at which |z| = r

controller:
  epsilon: 1
  law: [c*sqrt(x1) + 0.1*cos(0.2*t) - mu1 - k*z1 - z1/4]

initial:
  x: ["uniform(0.5, 1.5)", 1]

actuators: {limit: 5}

observation: {source: measured, noise: 0.002}

learner:
  type: skygp-compact
  kernel: {signal: 1, noise: 0.002, lengths: [2, 10, 2]}   # x1, x2, u1

cases:
  none: {learner.type: none}
  perfect: {learner.type: perfect}
  skygp-dense: {learner.type: skygp-dense}
  skygp-compact: {}
