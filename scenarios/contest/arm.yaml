# A seven-joint arm with a hidden load, on a path that never repeats.

extends: [../arm.yaml, rules.yaml]

learner: {inputs: [q, dq, ddq]}   # a wrong mass makes d depend on the acceleration
