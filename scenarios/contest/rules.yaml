# What every task of the contest shares (docs/tuning.md). A task extends an example and then this
# file, which keeps the example's plant, reference, sensors and gains, and replaces the rest.

without: [learner, observation, requirements, cases]

trials: 1

controller:
  hold_compensation: true
  epsilon: off               # no robust term

actuators: {limit: 1e9}      # and no torque limit, whatever a robot file says
integrator: {type: erk}
bounds: {enabled: false}

tune:                        # with --tuned: all but the gains, for the least error alone
  hold: [controller.kp, controller.kd, controller.state_weight, controller.input_weight]
  effort_max: 1e9
  margin: 1
  trials: 1
  evaluations: 32

cases:
  none: {learner.type: none}
  perfect: {learner.type: perfect}
  pid: {learner.type: none, controller.type: pid, tune.keys: {controller.ki: [0.01, 1e5]}}
  slotine-li: {learner.type: none, controller.type: slotine-li}
  sliding-mode: {learner.type: none, controller.type: sliding-mode}
  momentum-observer: {learner.type: momentum-observer}
  observer: {learner.type: observer}
  skygp-dense: {learner.type: skygp-dense}
  skygp-compact: {learner.type: skygp-compact}
  skygp-structured: {learner.type: skygp-structured}
