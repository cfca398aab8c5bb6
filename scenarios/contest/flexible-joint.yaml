# A motor that drives its link through a spring, which the controller knows nothing of.

extends: [../flexible-joint.yaml, rules.yaml]

learner: {inputs: [q, dq, ddq]}   # a wrong mass makes d depend on the acceleration
