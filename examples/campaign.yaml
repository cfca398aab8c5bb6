# The scenario for campaign.c, which provides the plant `cart` and the law `sliding`.

duration: 20
step: 0.01
score_from: 5
trials: 20

parameters:
  mass: uniform(1.5, 2.5)    # kg

model:
  parameters: {mass: 2}      # what the controller believes

plant: {extension: cart}

reference: [sin(t)]

controller: {kp: 25, kd: 10}

learner:
  type: skygp-compact
  kernel: {signal: 5, noise: 0.02, lengths: [1, 1]}

cases:
  sliding: {controller.extension: sliding, learner.type: none}
  sliding-learned: {controller.extension: sliding}
  built-in-learned: {}
