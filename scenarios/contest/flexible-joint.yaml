# A motor that drives its link through a spring, which the controller knows nothing of.

extends: [../flexible-joint.yaml, rules.yaml]

without: [cases.perfect]          # cancelling all of the spring would leave the link undamped

learner: {inputs: [q, dq, ddq]}   # a wrong mass makes d depend on the acceleration
