# An arm that draws a circle, on encoders alone and lagging drives.

extends: [../circle.yaml, rules.yaml]

learner: {inputs: [q, dq, ddq]}   # a wrong mass makes d depend on the acceleration
