# A two-link arm with wrong masses and friction.

extends: [../two-link.yaml, rules.yaml]

learner: {inputs: [q, dq, ddq]}   # a wrong mass makes d depend on the acceleration
